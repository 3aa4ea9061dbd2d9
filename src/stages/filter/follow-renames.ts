import { append } from "../../lib/collections.js";
import type { Commits } from "../../lib/git/format/commit.js";
import type { ChangesByCommit } from "../../lib/git/history/export-changes.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { type PlacedChange, walkStates } from "./file-state.js";

/** The time that a file spends at one path, from the commit that puts it there until it is moved or deleted. */
interface PathTenure {
  path: string;
  /** The position in history of the commit that began it. */
  order: number;
  /** A later tenure of the same file. Following these leads to its final one. */
  next?: PathTenure;
  /** The file keeps this path, because it has it at the tip or because its final path was taken. */
  fixed?: boolean;
}

interface TrackedChange extends PlacedChange {
  tenure?: PathTenure;
}

export interface FollowedRenames {
  /** Each change, with the final path of its file as its target. */
  changes: Map<string, PlacedChange[]>;
  /** Files that stay where they were, because their final path was taken at the time. */
  blocked: { path: string; target: string; commit: string }[];
}

/** Gives every version of a file the path that the file has in the end. `renames` has each commit's old paths by new path. */
export function followRenames(
  commits: Commits,
  changes: ChangesByCommit,
  renames: Map<string, Map<string, string>>,
  tip: string,
): FollowedRenames {
  const tracked = new Map(
    [...changes].map(([id, list]) => [id, list.map((change): TrackedChange => ({ ...change, target: change.path }))]),
  );
  linkTenures(commits, tracked, renames, tip);

  const blocked: FollowedRenames["blocked"] = [];
  // A file that stays behind can be in the way of another, so this repeats until nothing more collides.
  for (let known = -1; known < blocked.length;) {
    known = blocked.length;
    for (const list of tracked.values()) {
      for (const change of list)
        if (change.tenure) change.target = (change.tenure.fixed ? change.tenure : finalTenure(change.tenure)).path;
    }
    for (const { commit, changes: list, state } of walkStates(commits, tracked)) {
      for (const change of list.filter(({ file }) => file)) {
        const rivals = state.rivalsOf(change);
        for (const { path, target, tenure } of rivals.length > 0 ? [change, ...rivals] : []) {
          if (path === target || !tenure || tenure.fixed) continue;
          tenure.fixed = true;
          blocked.push({ path, target, commit: commit.id });
        }
      }
    }
  }
  return { changes: tracked, blocked };
}

/** Gives each written file its tenure, and links the tenures that belong to one file. */
function linkTenures(
  commits: Commits,
  tracked: Map<string, TrackedChange[]>,
  renames: Map<string, Map<string, string>>,
  tip: string,
): void {
  const order = new Map([...commits.keys()].map((id, index) => [id, index]));
  // A rename on an open branch is that branch's work, and following it back would erase it.
  const merged = ancestorsOf(commits, [tip]);
  const links: [PathTenure, PathTenure][] = [];
  /** Files that a merge adds, under the parents that they may have come from. */
  const brought = new Map<string, PathTenure[]>();

  for (const { commit, changes, replaced } of walkStates(commits, tracked)) {
    const before = new Map(replaced.flatMap((file) => (file?.tenure ? [[file.path, file.tenure] as const] : [])));
    for (const change of changes.filter(({ file }) => file)) {
      change.tenure = before.get(change.path);
      if (change.tenure) continue;
      change.tenure = { path: change.path, order: mustGet(order, commit.id) };
      // A submodule's path is also written in .gitmodules, so it stays.
      const earlier =
        merged.has(commit.id) && change.file?.mode !== MODE.submodule
          ? before.get(renames.get(commit.id)?.get(change.path) ?? "")
          : undefined;
      if (earlier) links.push([earlier, change.tenure]);
      for (const parent of commit.parents.slice(1)) append(brought, parent, change.tenure);
    }
  }
  for (const { commit, state } of walkStates(commits, tracked)) {
    for (const tenure of brought.get(commit.id) ?? []) {
      const earlier = state.files.get(tenure.path)?.tenure;
      if (earlier) links.push([earlier, tenure]);
    }
    if (commit.id === tip) for (const { tenure } of state.files.values()) if (tenure) tenure.fixed = true;
  }
  // A file that was split has two tenures at the tip. Its past goes with the one that it became first.
  for (const [from, to] of links.sort(([, a], [, b]) => a.order - b.order)) {
    const [a, b] = [finalTenure(from), finalTenure(to)];
    const isInOrder = (Number(a.fixed ?? 0) - Number(b.fixed ?? 0) || a.order - b.order) <= 0;
    const [earlier, later] = isInOrder ? [a, b] : [b, a];
    if (earlier !== later && !earlier.fixed) earlier.next = later;
  }
}

function finalTenure(tenure: PathTenure): PathTenure {
  let end = tenure;
  while (end.next) end = end.next;
  if (end !== tenure) tenure.next = end;
  return end;
}
