import { bisect } from "../../../lib/collections.js";

export type YamlValue = string | number | boolean | null | YamlValue[] | YamlMap;
export interface YamlMap {
  [key: string]: YamlValue;
}

/** The keys and indexes that lead from the top of a file to a value. */
export type YamlPath = readonly (string | number)[];

export interface YamlFile {
  /** Without a byte-order mark. */
  readonly text: string;
  readonly root: YamlNode;
  /** The offset at which each line starts. */
  readonly lineStarts: readonly number[];
  /** As GitLab reads it: of two keys with one name the last counts, and all merge keys do. */
  readonly mayRepeatKeys: boolean;
}

/** A value and the text that spells it. An anchor, a tag and a comment lie outside of `start` and `end`. */
interface Spelled {
  readonly start: number;
  readonly end: number;
  /** An alias shares this with its anchor, so change only a `copyValue` of it. */
  readonly value: YamlValue;
}

export interface ListNode extends Spelled {
  readonly kind: "list";
  readonly flow: boolean;
  readonly items: readonly YamlNode[];
}

export interface MapNode extends Spelled {
  readonly kind: "map";
  readonly flow: boolean;
  readonly entries: ReadonlyMap<string, YamlEntry>;
}

export interface YamlEntry {
  readonly key: YamlNode;
  readonly node: YamlNode;
}

type ScalarNode = Spelled & { readonly kind: "scalar" };
type AliasNode = Spelled & { readonly kind: "alias"; readonly target: YamlNode };
export type YamlNode = ScalarNode | AliasNode | ListNode | MapNode;

export function isMap(value: unknown): value is YamlMap {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** GitLab's `!reference [.job, script]` is read as a map with this one key, and written back as it was. */
export const REFERENCE = "!reference";

/** The keys that a reference names, if the value is one. */
export function referenceIn(value: YamlValue | undefined): string[] | undefined {
  const path = asMap(value)[REFERENCE];
  return Array.isArray(path) ? path.map(asText) : undefined;
}

/** A map may have several merge keys. Each further one is read with one more NUL after its `<<`. */
export function isMergeKey(key: string): boolean {
  return /^<<\0*$/.test(key);
}

/** The value if it is a map, and otherwise an empty one. */
export function asMap(value: YamlValue | undefined): YamlMap {
  return isMap(value) ? value : {};
}

/** The value if it is a list, and otherwise a list of that one value or of none. */
export function asList(value: YamlValue | undefined): YamlValue[] {
  return Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
}

/** A scalar as text. Anything else is the empty string. */
export function asText(value: YamlValue | undefined): string {
  return value === undefined || typeof value === "object" ? "" : String(value);
}

/** Unlike `structuredClone`, this gives each alias a copy of its own. */
export function copyValue<T extends YamlValue>(value: T): T {
  if (Array.isArray(value)) return value.map(copyValue) as T;
  if (!isMap(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copyValue(each)])) as T;
}

/** Each value at any depth that is neither a map nor a list, with its path. */
export function* scalarsIn(value: YamlValue, path: YamlPath = []): Generator<[YamlPath, YamlValue]> {
  if (typeof value !== "object" || value === null) yield [path, value];
  else for (const [key, each] of Object.entries(value)) yield* scalarsIn(each, [...path, key]);
}

/** Sets a key. A new one goes before the first of the keys `before` that the map has, or else last. */
export function setKey(map: YamlMap, key: string, value: YamlValue, before: readonly string[] = []): void {
  const keys = Object.keys(map);
  const at = Object.hasOwn(map, key) ? -1 : keys.findIndex((each) => before.includes(each));
  map[key] = value;
  for (const later of at < 0 ? [] : keys.slice(at)) {
    const moved = map[later]!;
    delete map[later];
    map[later] = moved;
  }
}

/** Puts `key` in the place of `oldKey`, which the map need not have. */
export function replaceKey(map: YamlMap, oldKey: string, key: string, value: YamlValue): void {
  setKey(map, key, value, [oldKey]);
  if (oldKey !== key) delete map[oldKey];
}

/** The node at a path, with aliases followed. */
export function nodeAt({ root }: YamlFile, path: YamlPath): YamlNode | undefined {
  let node: YamlNode | undefined = root;
  for (const step of path) node = node && childOf(node, step)?.node;
  return node?.kind === "alias" ? node.target : node;
}

/** The line, from 1, of the key or item at a path, or of the nearest one above it that exists. */
export function lineAt(file: YamlFile, path: YamlPath): number {
  let entry: YamlEntry = { key: file.root, node: file.root };
  for (const step of path) {
    const child = childOf(entry.node, step);
    if (!child) break;
    entry = child;
  }
  return lineOfOffset(file, entry.key.start);
}

export function lineOfOffset({ lineStarts }: Pick<YamlFile, "lineStarts">, offset: number): number {
  return bisect(lineStarts.length, (index) => lineStarts[index]! > offset);
}

function childOf(node: YamlNode, step: string | number): YamlEntry | undefined {
  if (node.kind === "alias") return childOf(node.target, step);
  if (node.kind === "map") return node.entries.get(String(step));
  const item = node.kind === "list" ? node.items[Number(step)] : undefined;
  return item && { key: item, node: item };
}
