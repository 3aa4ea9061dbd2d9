import fc from "fast-check";
import { expect, test } from "vitest";
import { allRefs } from "../../helpers/git.js";
import { randomSteps, seeded, toNotation } from "../../helpers/random-graphs.js";
import { expectRules } from "../../helpers/rules.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";

test.each(shapes("interleave"))("random graphs keep the rules with %s history", async (history) => {
  const property = fc.asyncProperty(fc.array(randomSteps, { minLength: 2, maxLength: 3 }), async (graphs) => {
    const box = new Sandbox();
    const repos = graphs.map((_, index) => "abc"[index]);
    for (const [index, name] of repos.entries()) box.repo(name, toNotation(name, graphs[index]));
    await box.merge({ repos, history });
    expectRules(box, repos, history);
    await box.merge(undefined, { jobs: 1, output: box.path("again") });
    expect(allRefs(box.path("again"))).toBe(allRefs(box.out));
  });
  await fc.assert(property, seeded(1, history === "interleave" ? 12 : 5));
});
