import { expect, test } from "vitest";
import { lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

test("the source's own mailmap is matched as git matches it, in all its forms", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  const mailmap = "One <1@x>\n<new2@x> <2@x>\nThree <new3@x> <3@X>\nFour <new4@x> old <4@x> # comment\n";
  for (const who of ["a <1@x>", "b <2@x>", "c <3@x>", "OLD <4@x>", "other <4@x>"])
    a.commit(who, { ".mailmap": mailmap, f: who }, { author: `${who} 1 +0000` });
  await box.merge([{ url: "a", mailmap: true }]);
  expect(lines(box.out, "log", "--format=%an <%ae>")).toEqual(lines(a.path, "log", "--format=%aN <%aE>"));
});
