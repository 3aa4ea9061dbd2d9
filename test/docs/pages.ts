import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { ROOT } from "../helpers/sandbox.js";

export const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** The page's code blocks in one language. */
export const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

/** The rows of the table with this heading, each as its code spans. */
export function rows(page, heading) {
  const table = read(page)
    .split("\n\n")
    .find((part) => part.startsWith(`| ${heading} `));
  return table
    .split("\n")
    .slice(2)
    .map((row) => [...row.matchAll(/`([^`]+)`/g)].map((match) => match[1]));
}

/** Installs the package in a sandbox, as a command and for imports, beside two sources. Returns a shell in `work/`. */
export function installPackage(box) {
  for (const folder of ["bin", "node_modules", "work"]) mkdirSync(box.path(folder));
  symlinkSync(ROOT, box.path("node_modules/merge-repos"));
  symlinkSync(join(ROOT, "dist/cli/main.js"), box.path("bin/merge-repos"));
  box.repo("api", "A@1 B@3");
  box.repo("web", "x@2");
  return (script, env?) =>
    execa("sh", ["-ec", script], {
      cwd: box.path("work"),
      reject: false,
      env: { ...env, PATH: `${box.path("bin")}:${process.env.PATH}` },
    });
}
