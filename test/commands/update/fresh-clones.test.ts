import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commitFiles, git, lines, paths, show } from "../../helpers/git.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";
import { firstRun, TEXT } from "./first-run.js";

describe.each(shapes("interleave"))("%s: three updates from fresh clones, with people's commits between", (history) => {
  const rounds = [];
  let server;
  Sandbox.shared(async (box) => {
    const { a, b } = await firstRun(box, { history });
    server = box.server();
    await box.push(server);
    for (const round of [1, 2, 3]) {
      const people = box.clone(server, `people${round}`);
      const text = readFileSync(`${people}/a/f`, "utf8");
      const theirs = commitFiles(
        people,
        `P${round}`,
        round === 2 ? { "a/f": text.replace("1", "one") } : { [`root${round}`]: "r" },
      );
      git(people, "push");
      a.commit(`B${round}`, { f: `${TEXT}${round}\n` })
        .graph(`S${round} open=S${round} main=B${round}`)
        .tag(`v${round}`, `B${round}`);
      b.graph(`y${round}`);

      const output = box.clone(server, `ci${round}`);
      await box.update({ output });
      await box.push("origin", { output });
      await box.verify({ output: box.clone(server, `check${round}`) });
      rounds[round] = { theirs, tip: git(server, "rev-parse", "main") };
    }
  });

  test.each([1, 2, 3])("people's commit %i stays on the timeline", (round) => {
    expect(lines(server, "rev-list", "--first-parent", rounds[round].tip)).toContain(rounds[round].theirs);
  });

  test.each([1, 2, 3])("after update %i, a file has the changes of both sides", (round) => {
    expect(show(server, `${rounds[round].tip}:a/f`)).toBe(`${round > 1 ? TEXT.replace("1", "one") : TEXT}${round}\n`);
  });

  test("the server ends with everyone's files", () => {
    expect(paths(server)).toEqual(["a/S1", "a/S2", "a/f", "b/x", "b/y1", "b/y2", "b/y3", "root1", "root3"]);
  });
});
