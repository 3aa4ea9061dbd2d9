import { describe, expect, test } from "vitest";
import { allObjects, git, paths, show, timeline } from "../../helpers/git.js";
import { warnings } from "../../helpers/sandbox.js";
import { bothSides, history } from "./both-sides.js";

const FILES = { "src/app.py": "app", "docs/index.md": "index", "private/key": "key" };

test.each([
  [{ include: ["src", "f"] }, ["src/app.py", "src/new.py"], ["src/app.py", "src/new.py"]],
  [{ exclude: ["private"] }, ["src/app.py", "new"], ["src/app.py", "new"]],
  [{ subdirectory: "src" }, ["app.py", "deep/new.py"], ["src/app.py", "src/deep/new.py"]],
  [{ rename: { "src/": "lib/", "lib/": "code/" } }, ["code/app.py", "code/new.py"], ["src/app.py", "src/new.py"]],
  [{ rename: { "gone/": "src/" } }, ["src/app.py", "src/new.py"], ["src/app.py", "src/new.py"]],
  [{ rename: { "regex:^docs/(.*)": "site/\\1" } }, ["site/index.md", "site/new.md"], ["docs/index.md", "docs/new.md"]],
  [{ followRenames: true }, ["src/app.py", "new"], ["src/app.py", "new"]],
])("%j is reversed, and what it drops stays", async (keys, inFolder, inSource) => {
  const { a, send, inMonorepo, expectSettled } = await bothSides({ keys, files: FILES });
  inMonorepo("Ours", Object.fromEntries(inFolder.map((path) => [`a/${path}`, "ours"])));
  await send();
  expect(git(a.path, "diff", "--name-only", "main^", "main").split("\n").sort()).toEqual(inSource.toSorted());
  await expectSettled();
});

test("a filename hook is reversed for the files that it has seen", async () => {
  const prepare = ({ box }) =>
    box.write({ "hooks.mjs": 'export const filename = (path) => path.replace("src/", "lib/");' });
  const { box, a, server, send, inMonorepo } = await bothSides({ keys: { hooks: "hooks.mjs" }, files: FILES, prepare });
  inMonorepo("Ours", { "a/lib/app.py": "ours", "a/lib/new.py": "new" });
  await send();
  expect(git(a.path, "diff", "--name-only", "main^", "main")).toBe("src/app.py\nsrc/new.py");
  expect((await box.verify({ output: box.clone(server, "proof") })).compared.join()).toContain("exported commit");
});

test("a commit goes on top of the source's last one, although that was pruned", async () => {
  const { a, sync, send, inMonorepo, inSource, expectSettled } = await bothSides({
    keys: { exclude: ["private"] },
    files: FILES,
  });
  for (const name of ["One", "Two"]) {
    inMonorepo(name, { "a/g": name });
    inSource(`Key ${name}`, { "private/key": name });
    await sync();
    await send();
  }
  expect(timeline(a.path)).toBe("A Key One One Key Two Two");
  expect(show(a.path, "main:private/key")).toBe("Two");
  await expectSettled();
});

describe("a file that replaceText has altered", () => {
  const start = async () => {
    const sides = await bothSides({
      keys: { replaceText: ["hunter2"] },
      files: { settings: "password hunter2\n1\n2\n3\nport 80\n" },
    });
    const commit = sides.inMonorepo("Port", { "a/settings": "password ***REMOVED***\n1\n2\n3\nport 81\n", "a/g": "g" });
    const message = await sides.stopped();
    expect(message).toContain(`Commit ${commit} changes "a/settings", which repos[0].replaceText[0] has altered`);
    expect(message).not.toContain("hunter2");
    return sides;
  };

  test("stops the export until the change is undone", async () => {
    const { a, send, inMonorepo, expectSettled } = await start();
    inMonorepo("Undo", { "a/settings": "password ***REMOVED***\n1\n2\n3\nport 80\n" });
    expect(warnings(await send(), "export-partial")[0]).toContain("a/settings");
    expect(history(a.path)).toBe("A, Port, Undo");
    expect(allObjects(a.path)).not.toContain("REMOVED");
    await expectSettled();
  });

  test("stops the export until the change is made to the original", async () => {
    const { a, sync, send, inSource, expectSettled } = await start();
    inSource("Port there", { settings: "password hunter2\n1\n2\n3\nport 81\n" });
    await sync();
    await send();
    expect(show(a.path, "main:settings")).toBe("password hunter2\n1\n2\n3\nport 81\n");
    expect(paths(a.path)).toEqual(["f", "g", "settings"]);
    expect(allObjects(a.path)).not.toContain("REMOVED");
    await expectSettled();
  });
});

test.each([
  [
    "a deleted file that was altered",
    { replaceText: ["key==>x"] },
    { "a/settings": null },
    "replaceText[0] has altered",
  ],
  [
    "a file where a stripped one is",
    { stripBlobsBiggerThan: 1000 },
    { "a/big": "small" },
    "stripBlobsBiggerThan has altered",
  ],
  ["a new file that is excluded", { exclude: ["glob:*.log"] }, { "a/x.log": "" }, "under repos[0].exclude[0]"],
  ["a new file that is not included", { include: ["src"] }, { "a/x": "" }, "under repos[0].include"],
  [
    "a new file at a path that is renamed",
    { rename: { "src/": "lib/" } },
    { "a/src/x": "" },
    'under repos[0].rename["src/"]',
  ],
  ["a file in place of a dropped folder", { exclude: ["private/"] }, { "a/private": "" }, "has altered or dropped"],
  ["a new secret", { replaceText: ["hunter2"] }, { "a/x": "hunter2" }, "replaceText[0] would alter"],
  [
    "a version that is too large",
    { stripBlobsBiggerThan: 1000 },
    { "a/f": "x".repeat(1001) },
    "stripBlobsBiggerThan would alter",
  ],
  ["a version that a hook changes", { hooks: "hooks.mjs" }, { "a/x": "a\r\n" }, "the blob hook would alter"],
])("%s stops the export, and a revert lets it go on", async (_, keys, changes, reason) => {
  const hook = 'export const blob = (file) => void (file.data = Buffer.from(String(file.data).replaceAll("\\r", "")));';
  const files = { ...FILES, settings: "key", big: "x".repeat(2000) };
  const { a, send, stopped, inMonorepo, inClone, expectSettled } = await bothSides({
    keys,
    files,
    prepare: ({ box }) => box.write({ "hooks.mjs": hook }),
  });
  const commit = inMonorepo("Bad", changes);
  inMonorepo("Good", { [keys.rename ? "a/lib/good" : "a/src/good"]: "" });
  const message = await stopped();
  expect(message).toContain(`Commit ${commit} changes "${Object.keys(changes)[0]}"`);
  expect(message).toContain(reason);
  inClone("server.git", (clone) => git(clone, "revert", "--no-edit", commit));
  await send();
  expect(timeline(a.path)).toBe('A Good Revert "Bad"');
  expect(git(a.path, "log", "--format=", "--name-only", `${a.ids.A}..main`)).toBe("src/good");
  expect(allObjects(a.path)).not.toContain("hunter2");
  await expectSettled();
});

test("a file that the rules would drop goes once they are changed", async () => {
  const { a, configure, sync, send, stopped, inMonorepo } = await bothSides({
    keys: { include: ["src"] },
    files: FILES,
  });
  inMonorepo("Ours", { "a/x": "" });
  await stopped();
  configure({ include: ["src", "x", "f"] });
  expect(await stopped()).toContain('the config changes "include"');
  await sync({ acceptRules: ["a"] });
  await send();
  expect(paths(a.path)).toEqual(["docs/index.md", "f", "private/key", "src/app.py", "x"]);
});

test.each([true, false])("a new rule does not overwrite the originals; exported before it: %s", async (isExported) => {
  const { a, server, configure, sync, send, inMonorepo, expectSettled } = await bothSides({
    files: { settings: "hunter2", log: "" },
  });
  inMonorepo("Ours", { "a/g": "" });
  if (isExported) await send();
  configure({ replaceText: ["hunter2"], exclude: ["log"] });
  await sync({ acceptRules: ["a"] });
  await send();
  await expectSettled();
  inMonorepo("Later", { "a/h": "" });
  await send();
  expect(git(a.path, "log", "--format=", "--name-only", `${a.ids.A}..main`)).toBe("h\ng");
  await expectSettled();
  expect(history(server)).toMatch(/^A, Apply the new filter rules of a, Later, (Merge a, )?Ours, x$/);
});

test("the unfiltered history goes to no other repository unless it has that already", async () => {
  const { box, a, send, stopped, inMonorepo } = await bothSides({
    keys: { exclude: ["private"], exportTo: "other.git" },
    files: FILES,
    prepare: ({ box }) => box.server("other.git"),
  });
  inMonorepo("Ours", { "a/g": "" });
  expect(await stopped()).toContain("other.git does not have the source's history");
  git(a.path, "push", box.path("other.git"), "main");
  await send();
  expect(history(box.path("other.git"))).toBe("A, Ours");
});
