import { append } from "../../collections.js";
import { MODE } from "../../git/trees.js";
import type { Commits } from "../../model/commit.js";
import type { ChangesByCommit } from "../../git/export-changes.js";
import { ancestorsOf } from "../../timeline/ancestry.js";
import { type PlacedChange, walkStates } from "./file-state.js";

/** A file's stay at one path, from the commit that puts it there. */
interface PathTenure {
  path: string;
  /** Which of two stays began later. */
  order: number;
  /** Another stay of the same file, leading in the end to its last one. */
  next?: PathTenure;
  /** It keeps its own path: it is at the tip, or its final path was taken. */
  fixed?: boolean;
}

interface TrackedChange extends PlacedChange {
  stay?: PathTenure;
}

export interface FollowedRenames {
  /** Each change, with the final path of its file as its target. */
  changes: Map<string, PlacedChange[]>;
  /** Files that stay where they were, because their final path was taken at the time. */
  left: { path: string; target: string; commit: string }[];
}

export function followRenames(
  commits: Commits,
  changes: ChangesByCommit,
  renames: Map<string, Map<string, string>>,
  tip: string,
): FollowedRenames {
  const tracked = new Map(
    [...changes].map(([id, list]) => [id, list.map((change): TrackedChange => ({ ...change, target: change.path }))]),
  );
  linkStays(commits, tracked, renames, tip);

  const left: FollowedRenames["left"] = [];
  // A file that stays behind can be in the way of another, so this repeats until nothing more collides.
  for (let known = -1; known < left.length;) {
    known = left.length;
    for (const list of tracked.values()) {
      for (const change of list)
        if (change.stay) change.target = (change.stay.fixed ? change.stay : last(change.stay)).path;
    }
    for (const { commit, changes: list, state } of walkStates(commits, tracked)) {
      for (const change of list.filter(({ file }) => file)) {
        const rivals = state.rivalsOf(change);
        for (const { path, target, stay } of rivals.length > 0 ? [change, ...rivals] : []) {
          if (path === target || stay!.fixed) continue;
          stay!.fixed = true;
          left.push({ path, target, commit: commit.id });
        }
      }
    }
  }
  return { changes: tracked, left };
}

function linkStays(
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
    const before = new Map(replaced.flatMap((file) => (file ? [[file.path, file.stay!] as const] : [])));
    for (const change of changes.filter(({ file }) => file)) {
      change.stay = before.get(change.path);
      if (change.stay) continue;
      change.stay = { path: change.path, order: order.get(commit.id)! };
      // A submodule's path is also written in .gitmodules, so it stays.
      const origin =
        merged.has(commit.id) && change.file!.mode !== MODE.submodule
          ? before.get(renames.get(commit.id)?.get(change.path) ?? "")
          : undefined;
      if (origin) links.push([origin, change.stay]);
      for (const parent of commit.parents.slice(1)) append(brought, parent, change.stay);
    }
  }
  for (const { commit, state } of walkStates(commits, tracked)) {
    for (const stay of brought.get(commit.id) ?? []) {
      const origin = state.files.get(stay.path)?.stay;
      if (origin) links.push([origin, stay]);
    }
    if (commit.id === tip) for (const file of state.files.values()) file.stay!.fixed = true;
  }
  // A file that was split has two stays at the tip. Its past goes with the one that it became first.
  for (const link of links.sort(([, a], [, b]) => a.order - b.order)) {
    const [earlier, later] = link
      .map(last)
      .sort((a, b) => Number(a.fixed ?? 0) - Number(b.fixed ?? 0) || a.order - b.order);
    if (earlier !== later && !earlier!.fixed) earlier!.next = later;
  }
}

function last(stay: PathTenure): PathTenure {
  let end = stay;
  while (end.next) end = end.next;
  if (end !== stay) stay.next = end;
  return end;
}
