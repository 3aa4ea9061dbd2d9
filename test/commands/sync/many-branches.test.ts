import { expect, test } from "vitest";
import { lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { land, propose, pushCommit, serverOf } from "./served.js";

/** The git processes of a sync after each of `count` branches has moved. Every other one was force-pushed. */
async function countProcesses(count) {
  const box = new Sandbox();
  const each = (words) => Array.from({ length: count }, (_, n) => words(n)).join(" ");
  const repo = box.repo("a", `A ${each((n) => `old${n}:A b${n}=old${n}`)} main=A`);
  box.config(["a"]);
  await box.sync(box.server());
  repo.graph(`${each((n) => `new${n}:${n % 2 ? `old${n}` : "A"} b${n}=new${n}`)} main=A`);
  let processes = 0;
  await box.sync(serverOf(box), { onCommand: () => processes++ });
  const tips = lines(serverOf(box), "for-each-ref", "--format=%(subject)", "refs/heads/a");
  expect(tips.sort()).toEqual(
    each((n) => `new${n}`)
      .split(" ")
      .sort(),
  );
  return processes;
}

test("a sync starts no more git processes for 200 moved branches than for 20", async () => {
  expect(await countProcesses(200)).toBeLessThanOrEqual(await countProcesses(20));
});

/** The git processes of a sync that rebuilds, fits and tries `count` branches, and as many shared ones, after an edited squash. */
async function countAfterSquash(count) {
  const box = new Sandbox();
  const repo = box.repo("a", "A");
  box.config({ repos: ["a"], sharedBranches: ["shared*"] });
  await box.sync(box.server());
  const branches = Array.from({ length: count }, (_, n) => `own${n}:B own${n}=own${n} shared${n}=own${n}`);
  repo.graph(`B ${branches.join(" ")} main=B`);
  await propose(box);
  pushCommit(box, "Edit", { "a/B": "edited" }, "sync");
  land(box, "squash");
  let processes = 0;
  await propose(box, { onCommand: () => processes++ });
  expect(lines(serverOf(box), "branch", "--contains", "main")).toHaveLength(2 * count + 1);
  return processes;
}

test("nor for 40 branches that it rebuilds after a squash than for 10", async () => {
  expect(await countAfterSquash(40)).toBeLessThanOrEqual(await countAfterSquash(10));
});
