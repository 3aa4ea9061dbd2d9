import { joinPath, parentFolders } from "../../../../lib/text/paths.js";
import type { Problem, Tip } from "../../model/tip.js";
import { folderOfFile, resolveFolder } from "../../packages/folders.js";
import type { ManifestReader } from "../../packages/manifest-reader.js";
import type { Found, Owner, Package } from "../../packages/package.js";

export interface GoModule extends Package {
  /** The version on its `go` line, or the empty string. */
  readonly go: string;
  /** What each replaced module, with its version if one is named, is replaced by. A folder is given from the root. */
  readonly replacements: ReadonlyMap<string, string>;
}

export const GO_WORK = "go.work";

/** The go command itself skips such folders. */
const IGNORED = /(^|\/)(vendor|testdata|node_modules|[._][^/]*)\//;

export async function readGoModules(reader: ManifestReader): Promise<Found<GoModule>> {
  const packages: GoModule[] = [];
  for (const owner of reader.owners) {
    for (const path of owner.files.filter((each) => /(^|\/)go\.mod$/.test(each) && !IGNORED.test(each))) {
      const file = joinPath(owner.dir, path);
      const read = await reader.tip.read(file);
      const module = "text" in read ? toModule(owner, file, read.text) : read;
      if ("problem" in module) reader.leaveOut({ owner, file }, module.problem);
      else packages.push(module);
    }
  }
  return { packages, unreadable: reader.unreadable };
}

/** The folders that the go.work in `dir` uses, as paths from the root. */
export function usedFolders(dir: string, text: string): Set<string> {
  return new Set(goDirectives(text, "use").map(([path]) => resolveFolder(dir, path!)));
}

/** Whether a go.work in a folder above this file hides the one at the root from it. */
export function hasOwnWorkspace({ files }: Tip, file: string): boolean {
  return parentFolders(file).some((dir) => files.has(joinPath(dir, GO_WORK)));
}

/** The arguments of each directive with this verb in a go.mod or a go.work, whether on a line of its own or in a block. */
export function goDirectives(text: string, verb: string): string[][] {
  const found: string[][] = [];
  let block: string | undefined;
  for (const line of text.split("\n")) {
    const tokens = (line.match(/\/\/.*|"(?:\\.|[^"\\])*"?|`[^`]*`?|[()]|(?:(?!\/\/)[^\s()])+/g) ?? [])
      .filter((token) => !token.startsWith("//"))
      .map((token) => (/^["`]/.test(token) ? token.slice(1, -1).replace(/\\(["\\])/g, "$1") : token));
    const words = block === undefined ? tokens : [block, ...tokens];
    if (tokens.at(-1) === ")") block = undefined;
    else if (tokens[1] === "(") block = tokens[0];
    else if (words[0] === verb && words.length > 1) found.push(words.slice(1));
  }
  return found;
}

/** A module path without the suffix that names a major version. */
export function withoutMajor(path: string): string {
  return path.replace(/[/.]v\d+$/, "");
}

function toModule(owner: Owner, file: string, text: string): GoModule | Problem {
  const name = goDirectives(text, "module")[0]?.[0];
  if (!name) return { problem: "names no module" };
  const go = goDirectives(text, "go")[0]?.[0] ?? "";
  if (!/^(\d+\.\d+(\.\d+|(rc|beta)\d+)?)?$/.test(go)) return { problem: "has an invalid go line" };
  const dir = folderOfFile(file);
  const dependencies = goDirectives(text, "require").map(([path = "", range]) => ({
    name: path,
    range,
    landmarks: ["require", `${path} `],
  }));
  const replacements = goDirectives(text, "replace").map((words): [string, string] => {
    const [old, target = ""] = words.join(" ").split(" => ");
    return [old!, /^\.\.?(\/|$)/.test(target) ? `./${resolveFolder(dir, target)}` : target];
  });
  return { owner, file, text, dir, name, version: "", dependencies, go, replacements: new Map(replacements) };
}
