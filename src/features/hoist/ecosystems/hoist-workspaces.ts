import type { TodoItem } from "../../../core/report/report.js";
import { generatedComment, type Hoisted, missingLinesItems, type RootFile } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { findPackages } from "./ecosystems.js";
import { withEditedFiles } from "./links.js";

/** A root workspace for each kind of package that the folders have, and the .gitignore that those need. */
export async function hoistWorkspaces(tip: Tip): Promise<Hoisted> {
  const files: RootFile[] = [];
  const items: TodoItem[] = [];
  const ignored: string[] = [];
  for (const [ecosystem, found] of await findPackages(tip)) {
    const workspace = await ecosystem.generate?.(tip, found);
    if (!workspace) continue;
    files.push(...workspace.files);
    items.push(...found.unreadable, ...workspace.items);
    ignored.push(...(workspace.ignored ?? []));
  }
  const current = withEditedFiles(tip);
  for (const [ecosystem, found] of await findPackages(current))
    items.push(...((await ecosystem.findLockFiles?.(current, found)) ?? []));
  return { files: ignored.length > 0 ? [...files, gitignore(ignored)] : files, items };
}

function gitignore(patterns: readonly string[]): RootFile {
  const path = ".gitignore";
  const core = (pattern: string): string => pattern.trim().replace(/^(\*\*)?\/|\/\*{0,2}$/g, "");
  return {
    path,
    text: `${generatedComment("the root workspaces, whose tools write these files")}${patterns.join("\n")}\n`,
    reviewOther(text) {
      const present = new Set(text.split("\n").map(core));
      const missing = patterns.filter((pattern) => !pattern.startsWith("!") && !present.has(core(pattern)));
      return missingLinesItems(path, missing);
    },
  };
}
