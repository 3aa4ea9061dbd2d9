import { messageOf } from "../../../lib/errors.js";
import type { FileText, Problem } from "../model/tip.js";
import { readYaml } from "../yaml/read-yaml.js";
import { isMap } from "../yaml/yaml-file.js";

/** An object in a manifest. Anything may be in it, so its values are read with the functions below. */
export type Table = Readonly<Record<string, unknown>>;

type Parsed = { readonly text: string; readonly data: Table } | Problem;

/** What a JSON, TOML or YAML file holds, which is nothing if it cannot be parsed. */
export async function dataIn(path: string, text: string): Promise<Table> {
  const parsed = await parseData(path, { text });
  return "data" in parsed ? parsed.data : {};
}

/** No content makes this throw. */
export async function parseData(path: string, source: FileText): Promise<Parsed> {
  if ("problem" in source) return source;
  const text = source.text.replace(/^\ufeff/, "");
  if (/\.ya?ml$/.test(path)) {
    const file = await readYaml(text);
    return "problem" in file ? file : { text, data: asTable(file.root.value) };
  }
  const toml = path.endsWith(".toml") ? await import("smol-toml") : undefined;
  try {
    const data: unknown = toml ? toml.parse(text, { integersAsBigInt: "asNeeded" }) : JSON.parse(text);
    return isMap(data) ? { text, data } : { problem: "does not hold an object" };
  } catch (error) {
    if (toml) return { problem: "is not valid TOML", line: error instanceof toml.TomlError ? error.line : undefined };
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? text.slice(0, Number(position)).split("\n").length : undefined;
    return { problem: "is not valid JSON", line };
  }
}

/** The table that the keys lead to, or an empty one. */
export function asTable(value: unknown, ...keys: string[]): Table {
  if (!isMap(value)) return {};
  return keys.length === 0 ? value : asTable(value[keys[0]!], ...keys.slice(1));
}

export function asString(value: unknown): string {
  return typeof value === "string" ? value : "";
}

export function asStrings(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((each) => typeof each === "string") : [];
}
