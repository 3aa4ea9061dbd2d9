import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { containsCommit, withAncestry } from "../../../src/lib/git/history/contains.js";
import { logCommits } from "../../../src/lib/git/history/log-commits.js";
import { readGraph, unreachableCommits } from "../../../src/lib/git/history/revisions.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { containsOf } from "../../helpers/in-memory.js";
import { Sandbox } from "../../helpers/sandbox.js";

function open(notation) {
  const repo = new Sandbox().repo("a", notation);
  const commands = [];
  const processes = new Processes(undefined, (command) => commands.push(command));
  onTestFinished(() => processes.stop());
  return { repo, commands, git: new Git(repo.path, processes) };
}

const range = (length) => Array.from({ length }, (_, index) => index);

// Random dates make git end a walk too early, which must never change an answer.
const commit = fc.record({ hour: fc.nat(50), parents: fc.array(fc.nat(), { maxLength: 2 }) });
const question = fc.tuple(fc.nat(19), fc.nat(19));

test("any batch of questions gets the graph's answers, whatever the dates", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(commit, { minLength: 20, maxLength: 20 }),
      fc.array(question, { minLength: 1, maxLength: 50, size: "max" }),
      async (commits, questions) => {
        const parentsOf = (index) => [...new Set(index > 0 ? commits[index].parents.map((n) => `c${n % index}`) : [])];
        const notation = commits.map(({ hour }, index) => `c${index}@${hour}:${parentsOf(index)}`).join(" ");
        const { repo, git } = open(notation);
        const ask = (contains, idOf) => questions.map(([tip, other]) => contains(idOf(`c${tip}`), idOf(`c${other}`)));
        expect(await withAncestry(git, (contains) => ask(contains, (name) => repo.ids[name]))).toEqual(
          ask(containsOf(notation), (name) => name),
        );
      },
    ),
    { seed: 1, numRuns: 12 },
  ));

test("the number of processes does not grow with the questions", async () => {
  const { repo, git, commands } = open(
    range(40)
      .map((n) => `A${n}: B${n}`)
      .join(" "),
  );
  const { ids } = repo;
  const answers = await withAncestry(git, (contains) =>
    range(40).map((n) => [contains(ids[`B${n}`], ids[`A${n}`]), contains(ids[`A${n}`], ids[`B${n}`])]),
  );
  expect(answers).toEqual(range(40).map(() => [true, false]));
  expect(commands).toHaveLength(3);
});

test("a commit that is missing is in no history, and has none", async () => {
  const { repo, git } = open("A");
  const missing = "1".repeat(40);
  expect([await containsCommit(git, repo.ids.A, missing), await containsCommit(git, missing, repo.ids.A)]).toEqual([
    false,
    false,
  ]);
});

test("an error counts only once the answers that led to it are real", async () => {
  const { repo, git } = open("A B");
  const decide = (tip, other) => (contains) => {
    if (contains(repo.ids[tip], repo.ids[other])) throw new Error("Refused");
    return "allowed";
  };
  expect(await withAncestry(git, decide("A", "B"))).toBe("allowed");
  await expect(withAncestry(git, decide("B", "A"))).rejects.toThrow("Refused");
});

test.each([1, 5])("a range is exact when old commits lie on top of new ones: %i branches", async (count) => {
  const old = range(8).map((index) => `old${index}@${index + 2}`);
  const topics = range(count).map((index) => `topic${index}@${index + 60}:merged`);
  const { repo, git } = open(`root@49 merged@50 ${old.join(" ")} ${topics.join(" ")}`);
  const [head, tips] = [repo.ids.old7, range(count).map((index) => repo.ids[`topic${index}`])];
  expect(await git.list(["rev-list", ...tips, `^${head}`])).toContain(repo.ids.merged);

  expect([...(await readGraph(git, tips, [head])).keys()].sort()).toEqual(tips.toSorted());
  expect([...(await unreachableCommits(git, [repo.ids.merged, ...tips], [head]))]).toEqual(tips);
  expect((await logCommits(git, tips[0], [head])).map(({ subject }) => subject)).toEqual(["topic0"]);
});
