import { originComment } from "../origin-note.js";
import { findPackages } from "../packages/find-packages.js";
import { missingLinesItem } from "../review-other-file.js";
import type { Hoisted, RootFile, Tip } from "../root-file.js";
import { cargoWorkspace } from "./cargo-workspace.js";
import { goWorkspace } from "./go-workspace.js";
import { npmWorkspace } from "./npm-workspace.js";

/** A root workspace for each kind of package that the folders have, and the .gitignore that those need. */
export async function hoistWorkspaces(tip: Tip): Promise<Hoisted> {
  const { npm, go, cargo } = await findPackages(tip);
  const workspaces = [await npmWorkspace(tip, npm), await goWorkspace(tip, go), await cargoWorkspace(tip, cargo)];
  const ignored = workspaces.flatMap((workspace) => workspace.ignored);
  return {
    files: [...workspaces.flatMap(({ files }) => files), ...(ignored.length > 0 ? [gitignore(ignored)] : [])],
    items: [...[npm, go, cargo].flatMap(({ unreadable }) => unreadable), ...workspaces.flatMap(({ items }) => items)],
  };
}

function gitignore(patterns: readonly string[]): RootFile {
  const path = ".gitignore";
  const core = (pattern: string): string => pattern.trim().replace(/^(\*\*)?\/|\/\*{0,2}$/g, "");
  return {
    path,
    text: `${originComment("the root workspaces, whose tools write these files")}${patterns.join("\n")}\n`,
    reviewOther(text) {
      const present = new Set(text.split("\n").map(core));
      const missing = patterns.filter((pattern) => !pattern.startsWith("!") && !present.has(core(pattern)));
      return missing.length > 0 ? [missingLinesItem({ path }, missing)] : [];
    },
  };
}
