import { joinPath } from "../../../../lib/text/paths.js";
import { textAt, textOrEmpty, type Tip } from "../../model/tip.js";
import { type Place, placeIn } from "../../packages/package.js";
import { asTable, dataIn, type Table } from "../../packages/read-data.js";
import { isMap } from "../../yaml/yaml-file.js";
import { type NpmPackage, PACKAGE_JSON, PNPM_WORKSPACE } from "./read-npm.js";

/** For each file, which of its keys count only at the root of a workspace, and are not brought there. */
const ROOT_ONLY_KEYS: Record<string, RegExp> = {
  [PACKAGE_JSON]: /^(overrides$|resolutions$|pnpm\.)/,
  ".npmrc": /^(?!link-workspace-packages$)/,
  ".yarnrc.yml": /^(?!(nodeLinker|yarnPath)$)/,
  [PNPM_WORKSPACE]: /^(?!(packages|catalogs?|linkWorkspacePackages)$)/,
};

interface RootOnlySettings {
  /** Of their file. */
  readonly name: string;
  /** Their values may be credentials, and are only compared. */
  readonly keys: readonly string[];
  readonly placeOf: (key: string) => Place;
}

/** The settings at the top of a folder that the root's file of the same name does not have yet. */
export async function findRootOnlySettings(tip: Tip, { owner, dir }: NpmPackage): Promise<RootOnlySettings[]> {
  const found: RootOnlySettings[] = [];
  for (const [name, isRootOnly] of Object.entries(ROOT_ONLY_KEYS)) {
    const file = joinPath(dir, name);
    if (!tip.files.has(file)) continue;
    const text = textOrEmpty(await tip.read(file));
    const own = Object.entries(await settingsIn(name, text)).filter(([key]) => isRootOnly.test(key));
    const atRoot = own.length > 0 ? await settingsIn(name, await textAt(tip, name)) : {};
    const keys = own.flatMap(([key, value]) => (includes(atRoot[key], value) ? [] : key));
    const landmarks = (key: string): string[] =>
      name === PACKAGE_JSON ? key.split(".").map((part) => `"${part}"`) : [key];
    if (keys.length > 0)
      found.push({ name, keys, placeOf: (key) => placeIn({ owner, file, text }, ...landmarks(key)) });
  }
  return found;
}

async function settingsIn(name: string, text: string): Promise<Table> {
  if (name === ".npmrc") {
    const lines = text.matchAll(/^[ \t]*([^\s#;=]+)[ \t]*=(.*)/gm);
    return Object.fromEntries(Array.from(lines, ([, key, value]) => [key!, value!.trim()]));
  }
  const data = await dataIn(name, text);
  const pnpm = Object.entries(asTable(data.pnpm)).map(([key, value]) => [`pnpm.${key}`, value] as const);
  return { ...data, ...Object.fromEntries(pnpm) };
}

/** The root's table or list may have the entries of other folders too. */
function includes(root: unknown, own: unknown): boolean {
  const entries = (value: unknown): string[] =>
    (isMap(value) ? Object.entries(value) : [value].flat()).map((entry) => JSON.stringify(entry));
  const present = new Set(entries(root));
  return entries(own).every((entry) => present.has(entry));
}
