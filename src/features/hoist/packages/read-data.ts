import { posix } from "node:path";
import picomatch from "picomatch";
import { messageOf } from "../../../lib/errors.js";
import type { Tip } from "../model/tip.js";
import { readYaml } from "../yaml/read-yaml.js";

/** An object in a manifest. Anything may be in it, so its values are read with the functions below. */
export type Table = Readonly<Record<string, unknown>>;

type Parsed = { readonly text: string; readonly data: Table } | { readonly problem: string; readonly line?: number };

/** Reads a JSON, TOML or YAML file of the tip. No content makes this throw. */
export async function readData(tip: Tip, path: string): Promise<Parsed> {
  const read = await tip.read(path);
  return "text" in read ? parseData(path, read.text) : read;
}

/** What the text of such a file holds, which is nothing if it cannot be parsed. */
export async function dataIn(path: string, text: string): Promise<Table> {
  const parsed = await parseData(path, text);
  return "data" in parsed ? parsed.data : {};
}

async function parseData(path: string, source: string): Promise<Parsed> {
  const text = source.replace(/^\ufeff/, "");
  if (/\.ya?ml$/.test(path)) {
    const file = await readYaml(text);
    return "problem" in file ? file : { text, data: asTable(file.root.value) };
  }
  const toml = path.endsWith(".toml") ? await import("smol-toml") : undefined;
  try {
    const data: unknown = toml ? toml.parse(text, { integersAsBigInt: "asNeeded" }) : JSON.parse(text);
    return isTable(data) ? { text, data } : { problem: "does not hold an object" };
  } catch (error) {
    if (toml) return { problem: "is not valid TOML", line: error instanceof toml.TomlError ? error.line : undefined };
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    return {
      problem: "is not valid JSON",
      line: position ? text.slice(0, Number(position)).split("\n").length : undefined,
    };
  }
}

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The table that the keys lead to, or an empty one. */
export function asTable(value: unknown, ...keys: string[]): Table {
  if (!isTable(value)) return {};
  return keys.length === 0 ? value : asTable(value[keys[0]!], ...keys.slice(1));
}

export function asString(value: unknown): string {
  return typeof value === "string" ? value : "";
}

export function asStrings(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((each) => typeof each === "string") : [];
}

/** The folder of a file. The root is the empty string. */
export function folderOfFile(path: string): string {
  return resolveFolder(posix.dirname(path), ".");
}

/** Follows a relative path from a folder of the monorepo. */
export function resolveFolder(from: string, path: string): string {
  return posix.join(from, path).replace(/\/$/, "").replace(/^\.$/, "");
}

/** A test for the folders that a workspace's globs name, or undefined if one of them is too complex. */
export function matchFolders(globs: readonly string[]): ((folder: string) => boolean) | undefined {
  if (!globs.every(isSimpleGlob)) return undefined;
  const matcher = (list: string[]): ((folder: string) => boolean) =>
    picomatch(list.map((glob) => resolveFolder("", glob)).filter(Boolean));
  const isIncluded = matcher(globs.filter((glob) => !glob.startsWith("!")));
  const isExcluded = matcher(globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)));
  return (folder) => isIncluded(folder) && !isExcluded(folder);
}

/** A glob becomes a regular expression, and one with many wildcards or repeated groups can take hours to fail. */
function isSimpleGlob(glob: string): boolean {
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const wildcards = /\*+|[{(]/g;
  return (
    glob.length <= 500 &&
    !/[+*]\(|[)\]}]\+|\([^)]*[*+]/.test(glob) &&
    count(glob, wildcards) <= 5 &&
    count(glob, /\*\*/g) <= 2 &&
    glob.split("/").every((part) => count(part, wildcards) <= 2)
  );
}
