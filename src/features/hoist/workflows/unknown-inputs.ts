import type { KnownAction } from "../model/actions.js";
import { movePath, type Workspace } from "./move-path.js";

const PATH_NAME = /(^|[-_])(config|cwd|dest|folder|glob|location|root)$|(dir|director(y|ies)|paths?|(?<!pro)files?)$/;
const OTHER_NAME = /(body|images?|keys?|labels?|message|names?|password|secrets?|tags?|token|url|versions?)$/;
/** `./a`, or `a/b.txt`. The likes of `owner/repo`, `linux/amd64` and `ghcr.io/a/b` have no ending. */
const PATH_WORD = /^\.\.?\/|^[\w.*/-]{1,200}\/[\w.*-]{0,99}\.[a-z]{1,9}$/i;

/** Whether an input that the table does not know looks like a path in the old workspace, by its name or its value. */
export function isUnknownPath(
  [name, value]: readonly [string, string],
  { paths = {}, opaque = [], harmless = [] }: KnownAction,
  workspace: Workspace,
  files: readonly string[],
): boolean {
  if ([...Object.keys(paths), ...opaque, ...harmless].includes(name) || OTHER_NAME.test(name)) return false;
  // The workspace's own name is a sign, and is listed as one.
  if (/^(true|false|\d*)$|github\.workspace\b/.test(value)) return false;
  if (PATH_NAME.test(name)) return (value.match(/\S.*/g) ?? []).some((path) => movePath(path, workspace) !== path);
  const words = value.split(/[\s,="']+/, 200).filter((word) => /[./]/.test(word) && !word.startsWith("/"));
  return words.some((word) => PATH_WORD.test(word) || files.includes(word));
}
