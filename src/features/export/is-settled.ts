import { importedTipOf } from "../../core/state/state.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import type { Monorepo } from "./monorepo.js";
import { isSource, type OpenedExport } from "./open-target.js";
import { listOutgoingRefs } from "./outgoing-refs.js";

/** The usual night: nothing has touched the folder since the commit that stands for the source's tip. This reads no older history. */
export async function isSettled(monorepo: Monorepo, { repo, source, target }: OpenedExport): Promise<boolean> {
  const record = source?.previous?.record;
  if (!record?.placed || !isSource(repo) || source!.tip !== importedTipOf(record) || record.dir !== repo.dir)
    return false;
  if ((await listOutgoingRefs(monorepo, repo, target.branch)).length > 1) return false;
  const paths = [repo.dir || ".", GITMODULES].map((path) => `:(literal)${path}`);
  const range = `${record.placed}...${monorepo.head}`;
  return (await monorepo.git.text(["rev-list", "--max-count=1", "--full-history", range, "--", ...paths])) === "";
}
