import { stripsBlobs } from "../../core/config/config.js";
import { append } from "../../lib/collections.js";
import type { ChangesByCommit, PathChange } from "../../lib/git/history/export-changes.js";
import { isBlob } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet, withValues } from "../../lib/maps.js";
import type { FilterContext } from "./filter-context.js";
import { isWithinLimit } from "./paths.js";
import { prepareStripping } from "./strip.js";

/** Git compares each entry with each path that it is given. With more paths than this, it is sooner done with none. */
const MAX_PATHS = 100;

type Version = PathChange & { readonly commit: string };

/**
 * An update reads no history before the commits of `edge`, whose changes therefore list all their files. Where one of those
 * is stripped, the file stays as it last was. This looks that version up, and puts it before the stripped one.
 */
export async function withEarlierVersions(
  changes: ChangesByCommit,
  edge: readonly string[],
  context: FilterContext,
): Promise<ChangesByCommit> {
  const { source, usage } = context;
  const { git, config } = source;
  const completed = new Map<string, PathChange[]>();
  for (const commit of stripsBlobs(config) ? edge : []) {
    const files = mustGet(changes, commit);
    const mayStrip = await prepareStripping(blobsOf(files), context);
    const open = files.filter(
      (change) =>
        blobsOf([change]).some((id) => mayStrip(id, undefined)) &&
        isWithinLimit(change.path, config.stripOnlyIn, config.paths, usage),
    );
    if (open.length === 0) continue;
    const versions = await listVersions(
      git,
      commit,
      open.map(({ path }) => path),
    );
    const strips = await prepareStripping(blobsOf([...versions.values()].flat()), context);
    const isStripped = (change: PathChange, by: string): boolean => blobsOf([change]).some((id) => strips(id, by));
    const withEarlier = (change: PathChange): PathChange[] => {
      const kept = versions.get(change.path)?.find((version) => !isStripped(version, version.commit));
      return [...(kept?.file ? [kept] : []), ...(isStripped(change, commit) ? [change] : [])];
    };
    const isOpen = new Set(open);
    completed.set(
      commit,
      files.flatMap((change) => (isOpen.has(change) ? withEarlier(change) : change)),
    );
  }
  return withValues(changes, completed);
}

function blobsOf(changes: readonly PathChange[]): string[] {
  return changes.flatMap(({ file }) => (file && isBlob(file) ? file.id : []));
}

/** The versions that some files have had along the first parents of a commit, newest first. */
async function listVersions(git: Git, tip: string, paths: readonly string[]): Promise<Map<string, Version[]>> {
  const isNarrow = paths.length <= MAX_PATHS && !paths.some((path) => /[\r\n]/.test(path));
  const flags = ["--first-parent", "--raw", "-z", "--no-abbrev", "--no-renames", "--ignore-submodules=none"];
  const fields = await git.list(["log", ...flags, "--format=%H", "--stdin"], {
    input: [tip, ...(isNarrow ? ["--", ...paths.map((path) => `:(literal)${path}`)] : [])],
  });
  const [wanted, versions] = [new Set(paths), new Map<string, Version[]>()];
  // After a commit's id come its changes, each as ":<old mode> <new mode> <old id> <new id> <status>" and a path.
  for (let at = 0, commit = ""; at < fields.length; at++) {
    const [first, mode, , id, status] = fields[at]!.split(" ");
    const path = status && fields[++at]!;
    if (!path) commit = first!;
    else if (wanted.has(path))
      append(versions, path, { path, file: status === "D" ? undefined : { mode: mode!, id: id! }, commit });
  }
  return versions;
}
