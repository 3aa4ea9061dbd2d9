import { expect } from "vitest";

/** The file `a/f`: long enough for two sides to change it without a conflict. */
export const TEXT = "1\n2\n3\n4\n5\n6\n7\n";

/** Makes the output, by an update, from the sources `a` with the commit A and `b` with the commit x. */
export async function firstRun(box, config = {}) {
  const a = box.repo("a").commit("A", { f: TEXT }, { hour: 1 });
  const b = box.repo("b", "x@2");
  box.config({ repos: ["a", "b"], ...config });
  expect((await box.update()).status).toBe("merged");
  return { a, b };
}
