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

test("a line with only an old name matches that name at any address, unless a line names both", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  const people = ["Dev <1@x>", "Dev <>", "Dev <boss@x>", "Devi <1@x>", "Old <2@x>"];
  for (const who of people) a.commit(who, { f: who }, { author: `${who} 1 +0000` });
  box.write({ mailmap: "Boss <b@x> Dev <boss@x>\nDana <d@x> Dev # comment\n# No <no@x> Devi\n<o@x> Old\n" });
  await box.merge([{ url: "a", mailmap: "mailmap" }]);
  expect(lines(box.out, "log", "--reverse", "--format=%an <%ae>")).toEqual([
    "Dana <d@x>",
    "Dana <d@x>",
    "Boss <b@x>",
    "Devi <1@x>",
    "Old <o@x>",
  ]);
});
