import type { Tip } from "../../model/tip.js";
import { asString, asTable, parseData } from "../../packages/read-data.js";
import { MANIFEST } from "./read-cargo.js";

export interface Lock {
  readonly text: string;
  /** The crates that come from a registry. */
  readonly published: readonly { readonly name: string; readonly version: string }[];
  /** The names of those that come from a folder, with the patches that it has no use for. */
  readonly local: readonly string[];
}

/** Undefined if the file is missing or cannot be read. */
export async function readLock(tip: Tip, file: string): Promise<Lock | undefined> {
  const parsed = await parseData(MANIFEST, await tip.read(file));
  if ("problem" in parsed) return undefined;
  const entries = [parsed.data.package, asTable(parsed.data.patch).unused].flat().map((each) => {
    const { name, version, source } = asTable(each);
    return { name: asString(name), version: asString(version), source: asString(source) };
  });
  return {
    text: parsed.text,
    published: entries.filter(({ source }) => /^(registry|sparse)\+/.test(source)),
    local: entries.flatMap(({ name, source }) => (source ? [] : name)),
  };
}
