import type { Run } from "../../core/model/run.js";
import type { RefUpdates } from "../../core/model/written.js";
import type { RepoReport } from "../../core/report/report.js";
import { restate } from "../../lib/errors.js";
import { dropUnreachable } from "../../lib/git/objects/packs.js";
import { writeRefs } from "../../lib/git/refs/refs.js";
import { listLfsPointers } from "../../lib/lfs/pointers.js";
import { installLfs, KEEP_POINTERS, keepLfsObjects } from "../../lib/lfs/store.js";
import { hasInnerFolders } from "../../lib/text/paths.js";

/** Gives the staging repository the refs that the output is to have, so that it can be checked as if it were the output. */
export async function stageRefs(
  { staging, output, nesting, session }: Run,
  { refs, stored }: RefUpdates,
  repos: readonly RepoReport[],
): Promise<void> {
  await writeRefs(staging.git, new Map([...(output?.refs ?? []), ...refs]));
  if (repos.some(({ folded, lfsObjects }) => folded > 0 && lfsObjects > 0)) {
    const known = Array.from(output?.refs.values() ?? [], (id) => `^${id}`);
    const pointers = await listLfsPointers(staging.git, [...refs.values(), ...known]);
    await keepLfsObjects(staging.git.dir, new Set(pointers.map(({ oid }) => oid)));
  }
  // An update takes from the staging repository only what its refs reach.
  if (output) return;
  // Some objects were copied for nothing: trees that then had another folder put into them, the trees of folded
  // commits, and what only a dropped tag reaches.
  const isNested = hasInnerFolders(nesting);
  const hasDroppedRef = stored.state.sources.some((source) => source.refs.some((ref) => ref.new === null));
  if (isNested || nesting.has("") || hasDroppedRef || repos.some(({ folded }) => folded > 0))
    // What runs in the background may have the old packs open.
    await session.inBackground(() => dropUnreachable(staging.git, isNested));
}

/** Fills the work tree of a new output, while it is still in the scratch folder. */
export async function checkOut({ staging }: Run, repos: readonly RepoReport[]): Promise<void> {
  const { git, workTree } = staging;
  if (repos.some(({ lfsObjects }) => lfsObjects > 0)) await installLfs(staging);
  if (!workTree) return;
  // Git's parallel checkout leaves the files that have this attribute in UTF-8.
  const hasEncodings = await git.test(["grep", "--quiet", "working-tree-encoding", "HEAD", "--", "*.gitattributes"], {
    workTree,
  });
  const config = [`checkout.workers=${hasEncodings ? 1 : 0}`];
  const fix = '\nDrop or move that path with "exclude" or "rename", or set "bare": true.';
  await git
    .run(["read-tree", "--reset", "-u", "HEAD"], { workTree, env: KEEP_POINTERS, config })
    .catch(restate(({ message }) => (/invalid path|name too long/.test(message) ? { message: message + fix } : {})));
}
