import { readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { surveyTrees } from "../../../src/lib/survey/survey-trees.js";
import { ObjectCopier } from "../../../src/stages/write/copy-objects.js";
import { fsck, lines, paths } from "../../helpers/git.js";
import { ODD_HISTORIES } from "../../helpers/odd-histories.js";
import { person } from "../../helpers/repo.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test("a source with over 50,000 files loses none", async () => {
  const box = new Sandbox();
  const files = Array.from(
    { length: 50_001 },
    (_, index) => `M 644 inline ${index % 250}/${index}\ndata <<E\n${index}\nE\n`,
  );
  box.write({ "a.fi": `commit refs/heads/main\ncommitter ${person()}\ndata 0\n${files.join("")}` });
  await box.merge({ repos: ["a.fi"], bare: true });
  expect(paths(box.out).length).toBe(50_001);
  expect(fsck(box.out)).toBe("");
});

test("blobs may be copied during the import, but not the .gitmodules files that it reads", async () => {
  const box = new Sandbox();
  const [source, target] = [box.repo("a"), box.repo("to")];
  const root = source.tree({ ".gitmodules": "m", "d/line\nbreak": "f" });
  const processes = new Processes();
  onTestFinished(() => processes.stop());
  const [from, to] = [new Git(source.path, processes), new Git(target.path, processes)];
  const survey = await surveyTrees(from, new Map(), [root], () => {});
  const copied = () => lines(target.path, "cat-file", "--batch-all-objects", "--batch-check=%(objectname)");
  const first = [root, source.tree({ "line\nbreak": "f" }), source.blob("m")];

  const copier = new ObjectCopier({
    folders: [],
    staging: { git: to },
    session: { processes, path: (name) => box.path(name) },
  });
  await copier.add({ name: "a", git: from }, { survey, treeRepairs: { replaced: new Map() }, otherIds: [] });
  await copier.copyEarly();
  expect(copied()).toEqual(first.sort());
  await copier.copyLate();
  expect(copied()).toEqual([...first, source.blob("f")].sort());
});

test("a very long path survives the repack that nested sources need", async () => {
  const box = new Sandbox();
  ODD_HISTORIES["a path longer than git's line buffers"](box.repo("a"));
  box.repo("b", "x");
  await box.merge([{ url: "a", dir: "." }, "b"]);
  expect(paths(box.out)).toEqual(["b/x", "f"]);
  expect(fsck(box.out)).toBe("");
});

test("nothing is lost of more sources than one process copies from", async () => {
  const box = new Sandbox();
  const names = Array.from({ length: 103 }, (_, index) => `r${index}`);
  for (const [index, name] of names.entries()) box.repo(name, `A${index}@${index}`);
  await box.merge({ repos: names, bare: true });
  expect(paths(box.out)).toEqual(names.map((name, index) => `${name}/A${index}`).sort());
  expect(fsck(box.out)).toBe("");
});

test("an object that cannot be copied is named with its source", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  const b = box.repo("b").commit("B", { f: "text ".repeat(2000) });
  const path = b.objectPath(b.blob("text ".repeat(2000)));
  writeFileSync(path, readFileSync(path).subarray(0, -8));
  expect(await failure(box.merge(["a", "b"]))).toMatchObject({
    message: expect.stringMatching(/^b: /),
    details: { repo: "b" },
  });
});
