import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { git, paths, timeline } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

test.each([
  ["different files", { "y/f": "2" }, /"x\/f" and "y\/f" would both get the path "f"/],
  ["a file and a folder", { "y/f/g": "2" }, /"y\/f\/g" and "x\/f" would both get the path "f"/],
])("%s on one path are an error that names both and the commit", async (_, files, message) => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { "x/f": "1" }).commit("B", files);
  const error = await failure(box.merge([{ url: "a", rename: { "x/": "", "y/": "" } }]));
  expect(error.message).toMatch(message);
  expect(error.message).toContain(a.ids.B);
});

test("equal files may share a path, which lasts until both are gone", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { "x/f": "1", k: "1" })
    .commit("B", { "y/f": "1", k: "2" })
    .commit("C", { "x/f": null, k: "3" })
    .commit("D", { "y/f": null });
  await box.merge([{ url: "a", rename: { "x/": "", "y/": "" } }]);
  expect(paths(box.out, "main~")).toEqual(["a/f", "a/k"]);
  expect(paths(box.out)).toEqual(["a/k"]);
});

test("a ref with no kept ancestor is dropped with a warning", async () => {
  const box = new Sandbox();
  box.repo("a", "A B tags/early=A");
  expect(warnings(await box.merge([{ url: "a", include: ["B"] }]), "ref-dropped")).toEqual([
    expect.stringContaining("early"),
  ]);
});

test("filters that leave nothing are an error", async () => {
  const box = new Sandbox();
  box.repo("a", "A B tags/early=A");
  expect((await failure(box.merge([{ url: "a", include: ["none"] }]))).message).toMatch(/leave no commit/);
});

test("the timeline interleaves what remains", async () => {
  const box = new Sandbox();
  box.repo("a", "A@1 gone@3 S@4:A M@6:gone,S");
  box.repo("b", "x@2 y@5");
  await box.merge([{ url: "a", exclude: ["gone", "M"] }, "b"]);
  expect(timeline(box.out)).toBe("A x S y");
});

test("renames apply in the order of the file, whatever their keys", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { "2023/old": "1", "drafts/new": "2", "__proto__/f": "3" });
  const rename = '{"drafts": "2023/drafts", "2023": "archive", "__proto__": "proto"}';
  box.write({ "config.json": `{"repos": [{"url": "a", "rename": ${rename}}]}` });
  await box.merge();
  expect(paths(box.out)).toEqual(["a/archive/drafts/new", "a/archive/old", "a/proto/f"]);
});

test("a moved folder shares its path with what lands there later, and with a file of its name", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { "x/in/f": "1", "y/f": "1", "z/f": "1" })
    .commit("B", { g: "2", "y/f": null, "z/f": "2" })
    .commit("C", { "x/in/f": null, y: "3" });
  await box.merge([{ url: "a", rename: { "x/": "new/", g: "new/g", "z/": "new/z/" } }]);
  expect(["main~2", "main~", "main"].map((commit) => paths(box.out, commit))).toEqual([
    ["a/new/in/f", "a/new/z/f", "a/y/f"],
    ["a/new/g", "a/new/in/f", "a/new/z/f"],
    ["a/new/g", "a/new/z/f", "a/y"],
  ]);
});

test("a link is named if its folder moves away from what it points at", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { "x/in/link": ["120000", "../../f"], "x/in/near": ["120000", "g"], "x/in/g": "1", f: "1" });
  const report = await box.merge([{ url: "a", rename: { "x/": "far/x/" } }]);
  expect(warnings(report, "dangling-link")).toEqual([expect.stringMatching(/point at: "?a\/far\/x\/in\/link"?\./)]);
});

test("errors about a moved folder name its file as the source has it", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { "d/x": "lost" });
  const invalid = await failure(box.merge([{ url: "a", rename: { "regex:^d": "" } }]));
  expect(invalid.message).toMatch(/"d\/x" in commit \w+ would become "\/x"/);
  rmSync(a.objectPath(git(a.path, "rev-parse", "main:d/x")));
  const missing = await failure(box.merge([{ url: "a", rename: { "d/": "w/" } }]));
  expect(missing.message).toContain('a version of "d/x", is missing');
});
