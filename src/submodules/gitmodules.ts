import { append } from "../collections.js";
import type { Git } from "../git/git.js";
import { toText } from "../text/bytes.js";

export interface Submodule {
  name: string;
  /** In the order of the file. Keys are in lower case. */
  settings: [key: string, value: string][];
}

/** Reads a `.gitmodules` blob with git's own parser. Undefined if git cannot read it. */
export async function readGitmodules(git: Git, blob: string): Promise<Submodule[] | undefined> {
  const { code, stdout } = await git.run(["config", "-z", "--list", "--no-includes", `--blob=${blob}`], {
    allow: [1, 128],
  });
  if (code !== 0) return undefined;
  const sections = new Map<string, Submodule["settings"]>();
  for (const row of toText(stdout).split("\0")) {
    const match = /^submodule\.([^\n]*)\.([^.\n]+)(?:\n([^]*))?$/.exec(row);
    if (match) append(sections, match[1]!, [match[2]!, match[3] ?? "true"]);
  }
  return [...sections].map(([name, settings]) => ({ name, settings }));
}

export function formatGitmodules(submodules: readonly Submodule[]): string {
  const escape = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
  const value = (text: string): string => (/^\s|\s$|[#;\t\r]/.test(text) ? `"${escape(text)}"` : escape(text));
  const section = ({ name, settings }: Submodule): string =>
    `[submodule "${escape(name)}"]\n${settings.map(([key, text]) => `\t${key} = ${value(text)}\n`).join("")}`;
  return submodules.map(section).join("");
}

/** As for git, the last value counts. */
export function settingOf({ settings }: Submodule, key: string): string | undefined {
  return settings.findLast(([name]) => name === key)?.[1];
}
