import { append } from "../collections.js";
import { describeObjects, loadObject } from "../git/objects/read-objects.js";
import type { Git } from "../git/run/git.js";
import { compareBytes, toText } from "../text/bytes.js";
import { isRefusedUrl } from "./refused-urls.js";

export const GITMODULES = ".gitmodules";

export interface Submodule {
  readonly name: string;
  /** In the order of the file. Keys are in lower case. */
  readonly settings: readonly Setting[];
}

type Setting = readonly [key: string, value: string];

/** A line as git writes it, with nothing in it that has a special meaning. */
const PLAIN_LINE = /^(?:\[submodule "([\w./-]+)"\]|[\t ]*([a-z]+) = ([\w./:@~+-]+)|)$/;

/** Reads a `.gitmodules` blob as git does. Undefined if git cannot read it. */
export async function readGitmodules(git: Git, blob: string): Promise<Submodule[] | undefined> {
  const [described] = await describeObjects(git, [blob]);
  const plain = described?.type === "blob" ? parsePlainFile(toText(await loadObject(git, blob))) : undefined;
  return plain ?? parseWithGit(git, blob);
}

/** A history can have hundreds of versions of the file, and nearly all are too plain to need a process. */
function parsePlainFile(text: string): Submodule[] | undefined {
  const sections = new Map<string, Setting[]>();
  let section: string | undefined;
  for (const line of text.split("\n")) {
    const [isPlain, name = section, key, value = ""] = PLAIN_LINE.exec(line) ?? [];
    if (isPlain === undefined || name === undefined) return undefined;
    if (key) append(sections, name, [key, value]);
    section = name;
  }
  return [...sections].map(([name, settings]) => ({ name, settings }));
}

export async function parseWithGit(git: Git, blob: string): Promise<Submodule[] | undefined> {
  const { code, stdout } = await git.run(["config", "-z", "--list", "--no-includes", `--blob=${blob}`], {
    allow: [1, 128],
  });
  if (code !== 0) return undefined;
  const sections = new Map<string, Setting[]>();
  for (const row of toText(stdout).split("\0")) {
    const [, name, key, value = "true"] = /^submodule\.([^\n]*)\.([^.\n]+)(?:\n([^]*))?$/.exec(row) ?? [];
    if (name !== undefined && key !== undefined) append(sections, name, [key, value]);
  }
  return [...sections].map(([name, settings]) => ({ name, settings }));
}

export interface GitmodulesFile {
  readonly text: string;
  readonly entries: readonly Submodule[];
}

/** The text of a file with these entries, in the order of their names. */
export function formatSorted(entries: readonly Submodule[]): string {
  return formatGitmodules(entries.toSorted((a, b) => compareBytes(a.name, b.name)));
}

/** The text of a file with its entries changed to these. If people wrote it, their comments and other entries stay as they are. */
export function editGitmodules({ text, entries: before }: GitmodulesFile, after: readonly Submodule[]): string {
  if (text === formatSorted(before)) return formatSorted(after);
  const notAmong = (entries: readonly Submodule[], others: readonly Submodule[]): Submodule[] =>
    entries.filter((entry) => !others.some((other) => formatGitmodules([other]) === formatGitmodules([entry])));
  const removed = new Set(notAmong(before, after).map(({ name }) => name));
  let isInRemoved = false;
  const kept = text
    .split(/(?<=\n)/)
    .filter((line) => {
      if (/^\s*\[/.test(line)) {
        const name = /^\s*\[submodule\s+"((?:\\.|[^"])*)"/i.exec(line)?.[1]?.replace(/\\(.)/g, "$1");
        isInRemoved = name !== undefined && removed.has(name);
      }
      return !isInRemoved || /^\s*[#;]/.test(line);
    })
    .join("");
  const added = formatSorted(notAmong(after, before));
  return kept + (added && kept && !kept.endsWith("\n") ? "\n" : "") + added;
}

function formatGitmodules(submodules: readonly Submodule[]): string {
  const escape = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
  const value = (text: string): string => (/^\s|\s$|[#;\t\r]/.test(text) ? `"${escape(text)}"` : escape(text));
  const section = ({ name, settings }: Submodule): string =>
    `[submodule "${escape(name)}"]\n${settings.map(([key, text]) => `\t${key} = ${value(text)}\n`).join("")}`;
  return submodules.map(section).join("");
}

/** The value of a key. As in git, the last one counts if the key is given twice. */
export function settingOf({ settings }: Submodule, key: string): string | undefined {
  return settings.findLast(([name]) => name === key)?.[1];
}

/** Why a server that checks objects would refuse a `.gitmodules` file, given what `readGitmodules` made of it. */
export function findProblem(submodules: readonly Submodule[] | undefined): string | undefined {
  if (!submodules) return "cannot be parsed, so its submodules are not listed at the root";
  return submodules.some(isUnsafe) ? "has a name, path, URL or update command that git refuses" : undefined;
}

/** Git checks every value of a key that is given twice. */
function isUnsafe({ name, settings }: Submodule): boolean {
  const isRefused = ([key, value]: Setting): boolean =>
    (key === "url" && isRefusedUrl(value)) ||
    (key === "path" && value.startsWith("-")) ||
    (key === "update" && value.startsWith("!"));
  return /^$|(^|[/\\])\.\.($|[/\\])/.test(name) || settings.some(isRefused);
}
