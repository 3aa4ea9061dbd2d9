import { expect, test } from "vitest";
import { combineCodeowners } from "../../../src/features/hoist/lists/codeowners.js";
import { git, lines, show, write } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

test("hoisted CODEOWNERS patterns match the same files as before, and no others", async () => {
  const box = new Sandbox();
  const files = ["x.js", "docs/a.md", "src/docs/b.md", "src/y.js", "build/z", "src/build/z", "lib/deep/q"];
  const patterns = ["*", "*.js", "docs/", "/build/", "src/y.js", "**/deep", "docs/*"];
  box
    .repo("a")
    .commit("A", { ".github/CODEOWNERS": `# Owners\n${patterns.map((pattern) => `${pattern} @team\r\n`).join("")}` });
  await box.merge({ hoist: ["codeowners"], repos: [{ url: "a", dir: "my app" }] });
  const moved = show(box.out, "main:CODEOWNERS")
    .split("\n")
    .filter((line) => line.endsWith(" @team"))
    .map((line) => line.slice(0, -6));

  // Forges read the patterns as git reads .gitignore.
  git(box.dir, "init", "probe");
  write(
    box.path("probe"),
    Object.fromEntries(
      ["before", "after/my app", "after/other"].flatMap((dir) => files.map((file) => [`${dir}/${file}`, ""])),
    ),
  );
  const matching = (dir, pattern) => {
    write(box.path("probe"), { [`${dir}/.gitignore`]: pattern });
    return lines(box.path("probe", dir), "ls-files", "-z", "--others", "--ignored", "--exclude-standard").filter(
      (file) => file !== ".gitignore",
    );
  };
  expect(moved.map((pattern) => matching("after", pattern))).toEqual(
    patterns.map((pattern) => matching("before", pattern).map((file) => `my app/${file}`)),
  );
});

test("an outer source does not own an inner one, even with GitLab's sections", () => {
  const folder = (name, dir, text, inner = []) => ({ name, dir, text, inner, path: "CODEOWNERS" });
  expect(
    combineCodeowners([folder("x", "app/x", "[Docs] @d\nguide/a.md"), folder("app", "app", "* @app", ["app/x"])]),
  ).toBe("# app\n/app/ @app\n/app/x/\n\n# x\n\n[x Docs] @d\n/app/x/**/guide/a.md\n");
});

test("a source inside one with GitLab's syntax gets a section, which the outer one's exclusions do not reach", () => {
  const folder = (name, dir, text, inner = []) => ({ name, dir, text, inner, path: ".gitlab/CODEOWNERS" });
  const folders = [
    folder("x", "app/x", "* @x"),
    folder("app", "app", "* @app\n!*.rb", ["app/x"]),
    folder("web", "web", "* @web"),
  ];
  expect(combineCodeowners(folders)).toBe(
    "# app\n/app/ @app\n!/app/**/*.rb\n!/app/x/\n\n# web\n/web/ @web\n\n[x]\n/app/x/ @x\n",
  );
});
