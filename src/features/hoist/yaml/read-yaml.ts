import type { ParsedNode } from "yaml";
import { byteLength } from "../../../lib/text/bytes.js";
import { formatNumber, formatSize } from "../../../lib/text/display.js";
import type { Problem, Tip } from "../model/tip.js";
import {
  asMap,
  isMergeKey,
  lineOfOffset,
  REFERENCE,
  type YamlEntry,
  type YamlFile,
  type YamlMap,
  type YamlNode,
} from "./yaml-file.js";

export const MAX_YAML_BYTES = 512 * 1024;
/** How much text a file may stand for once its aliases are spelled out. */
const MAX_EXPANDED_LENGTH = 2 * MAX_YAML_BYTES;
const MAX_DEPTH = 64;

type Library = typeof import("yaml");

/** Reads and parses a file of the tip. */
export async function readYamlFile(tip: Tip, path: string, mayRepeatKeys = false): Promise<YamlFile | Problem> {
  const file = await tip.read(path, MAX_YAML_BYTES);
  return "text" in file ? readYaml(file.text, mayRepeatKeys) : { ...file, line: 1 };
}

/** The map at the top of a file, which is empty if the file has none or cannot be parsed. */
export async function mapIn(text: string): Promise<YamlMap> {
  const file = await readYaml(text);
  return "root" in file ? asMap(file.root.value) : {};
}

/** Parses one YAML document. Its value is `root.value`. No input makes this throw. */
export async function readYaml(source: string, mayRepeatKeys = false): Promise<YamlFile | Problem> {
  if (byteLength(source) > MAX_YAML_BYTES) return { problem: `is larger than ${formatSize(MAX_YAML_BYTES)}`, line: 1 };
  if (!source.isWellFormed()) return { problem: "is not UTF-8", line: 1 };
  const text = source.replace(/^\ufeff/, "");
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const library = await import("yaml");
  try {
    // The library's own check for repeated keys takes quadratic time.
    const options = { uniqueKeys: false, prettyErrors: false, schema: "core", resolveKnownTags: false };
    const { contents, errors } = library.parseDocument(text, options);
    const [error] = errors;
    if (error?.code === "MULTIPLE_DOCS") throw new Refusal("holds more than one YAML document", error.pos[0]);
    if (error) throw new Refusal(`is not valid YAML (${error.message.slice(0, 200)})`, error.pos[0]);
    return {
      text,
      lineStarts,
      mayRepeatKeys,
      root: new TreeBuilder(library, text, mayRepeatKeys).build(contents, 0, 0),
    };
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.message, line: lineOfOffset({ lineStarts }, error.offset) };
    if (error instanceof RangeError) return { problem: "is nested too deeply", line: 1 };
    throw error;
  }
}

class Refusal extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Turns the library's nodes into plain ones. It counts what aliases stand for, and never spells them out. */
class TreeBuilder {
  private readonly anchors = new Map<string, { node: YamlNode; length: number; height: number }>();
  private expandedLength = 0;
  private deepest = 0;

  constructor(
    private readonly library: Library,
    private readonly text: string,
    private readonly mayRepeatKeys: boolean,
  ) {}

  /** `offset` is the place of a value that is left out, as in `{ key }`. */
  build(parsed: ParsedNode | null, offset: number, depth: number): YamlNode {
    if (!parsed) return { kind: "scalar", start: offset, end: offset, value: null };
    const [lengthBefore, deepestBefore] = [this.expandedLength, this.deepest];
    this.deepest = depth;
    this.count(1, depth, parsed.range[0]);
    if (parsed.anchor) this.anchors.delete(parsed.anchor);
    const node = this.convert(parsed, depth);
    if (parsed.anchor)
      this.anchors.set(parsed.anchor, {
        node,
        length: this.expandedLength - lengthBefore,
        height: this.deepest - depth,
      });
    this.deepest = Math.max(this.deepest, deepestBefore);
    return node;
  }

  private convert(parsed: ParsedNode, depth: number): YamlNode {
    const [start, end] = parsed.range;
    if (this.library.isAlias(parsed)) {
      const anchor = this.anchors.get(parsed.source);
      if (!anchor) throw new Refusal("has an alias with no anchor before it", start);
      this.count(anchor.length, depth + anchor.height, start);
      return { kind: "alias", start, end, target: anchor.node, value: anchor.node.value };
    }
    if (this.library.isScalar(parsed)) {
      this.count(end - start, depth, start);
      const spelling = this.text.slice(start, end);
      // Blank lines after a block scalar are part of its value only if its header has a "+".
      const trimmed = /^[|>]\d?\+/.test(spelling) ? spelling.replace(/\r?\n$/, "") : spelling.trimEnd();
      return { kind: "scalar", start, end: start + trimmed.length, value: parsed.value as YamlNode["value"] };
    }
    const flow = parsed.flow === true;
    if (this.library.isSeq(parsed)) {
      const items = parsed.items.map((item) => this.build(item, start, depth + 1));
      const value = items.map((item) => item.value);
      if (parsed.tag === REFERENCE) {
        const spelled = { start: this.text.lastIndexOf(REFERENCE, start), end: flow ? end : items.at(-1)!.end };
        return { kind: "scalar", ...spelled, value: { [REFERENCE]: value } };
      }
      return { kind: "list", flow, start, end: flow ? end : (items.at(-1)?.end ?? end), items, value };
    }
    const entries = new Map<string, YamlEntry>();
    let lastEnd = end;
    for (const pair of parsed.items) {
      const key = this.build(pair.key, start, depth + 1);
      if (typeof key.value === "object") throw new Refusal("has a key that is not text", key.start);
      let name = String(key.value);
      while (this.mayRepeatKeys && isMergeKey(name) && entries.has(name) && name.length < 100) name += "\0";
      if (entries.delete(name) && !this.mayRepeatKeys) throw new Refusal("repeats a key", key.start);
      const node = this.build(pair.value, key.end, depth + 1);
      entries.set(name, { key, node });
      lastEnd = node.end;
    }
    const value = Object.fromEntries(Array.from(entries, ([key, { node }]) => [key, node.value]));
    return { kind: "map", flow, start, end: flow ? end : lastEnd, entries, value };
  }

  private count(length: number, depth: number, offset: number): void {
    this.expandedLength += length;
    this.deepest = Math.max(this.deepest, depth);
    if (depth > MAX_DEPTH) throw new Refusal("is nested too deeply", offset);
    if (this.expandedLength > MAX_EXPANDED_LENGTH)
      throw new Refusal(`has aliases that stand for more than ${formatNumber(MAX_EXPANDED_LENGTH)} characters`, offset);
  }
}
