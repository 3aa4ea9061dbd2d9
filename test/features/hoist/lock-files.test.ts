import { expect, test } from "vitest";
import { commitFiles, git } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { crate } from "./manifests.js";
import { mergeProjects, npmPackage, placesOf } from "./projects.js";
import { pyproject } from "./python.js";

test("only those that the root manifests list now are told to delete their lock files", async () => {
  const box = new Sandbox();
  const locks = ["package-lock.json", "Cargo.lock", "uv.lock"];
  const project = (name) => ({
    ...pyproject(name),
    "package.json": npmPackage(name),
    "Cargo.toml": crate(name),
    ...Object.fromEntries(locks.map((path) => [path, ""])),
  });
  const listed = (report) => placesOf(report, "lock-file").filter(Boolean).sort();
  const locksOf = (...dirs) => dirs.flatMap((dir) => locks.map((path) => `${dir}/${path}`)).sort();
  expect(listed(await mergeProjects(box, { a: project("a"), b: project("b") }))).toEqual(locksOf("a", "b"));

  commitFiles(box.out, "Take b out", {
    "package.json": '{ "workspaces": ["a"] }',
    "Cargo.toml": '[workspace]\nmembers = ["a"]\nexclude = ["b"]\n',
    "pyproject.toml": '[tool.uv.workspace]\nmembers = ["a"]\n',
  });
  expect(listed(await box.update())).toEqual(locksOf("a"));

  git(box.out, "rm", "--quiet", "package.json", "Cargo.toml", "pyproject.toml");
  git(box.out, "commit", "--quiet", "--message", "Do without");
  expect(placesOf(await box.update(), "lock-file")).toEqual([]);
});
