import { expect } from "vitest";
import { lines } from "../plain-git.js";

export const storedObjects = (world) => new Set(world.lfs?.objects("server.git").keys());

/**
 * The server must have every LFS object that one of its refs reaches. A job that ran undisturbed has sent no other. One
 * that did not may have sent objects ahead of their refs, but only those of the sources' selected commits.
 */
export function checkLfs(world, before, wasUndisturbed) {
  if (world.pointers.size === 0) return;
  const stored = storedObjects(world);
  const ids = lines(world.server, ["--no-replace-objects", "rev-list", "--objects", "--no-object-names", "--all"]);
  const reached = ids.flatMap((id) => world.pointers.get(id) ?? []);
  const lacking = reached.filter((oid) => !stored.has(oid));
  expect(lacking, "LFS objects that the server's refs reach, and that it lacks").toEqual([]);

  const allowed = wasUndisturbed ? reached : world.sources.flatMap((source) => source.lfsObjects());
  const sent = [...stored].filter((oid) => !before.has(oid));
  const surplus = sent.filter((oid) => !allowed.includes(oid));
  expect(surplus, "LFS objects that were sent, and that nothing should reach").toEqual([]);
  sent.forEach(() => world.count("LFS objects sent"));
}
