import { isDeepStrictEqual } from "node:util";
import { readYaml } from "./read-yaml.js";
import { blockLines, commentLine, inline, inlineKey, isFilled } from "./write-yaml.js";
import {
  isMap,
  lineOfOffset,
  type ListNode,
  type MapNode,
  type YamlFile,
  type YamlMap,
  type YamlNode,
  type YamlValue,
} from "./yaml-file.js";

/**
 * Changes a file's text only where its value differs from `wanted`, so that comments and layout survive, and puts
 * `comments` on top. The result is parsed again, and is undefined unless it means exactly `wanted`.
 */
export async function editYaml(
  file: YamlFile,
  wanted: YamlValue,
  comments: readonly string[] = [],
): Promise<string | undefined> {
  const editor = new Editor(file);
  editor.change(file.root, wanted, { inFlow: false });
  const text = comments.map((comment) => commentLine(comment) + editor.newline).join("") + editor.result();
  const reread = await readYaml(text, file.mayRepeatKeys);
  return "root" in reread && isDeepStrictEqual(reread.root.value, wanted) ? text : undefined;
}

interface Position {
  readonly inFlow: boolean;
  /** The key that the value belongs to, if it is in a map. */
  readonly key?: YamlNode;
}

class Editor {
  readonly newline: string;
  private readonly edits: { start: number; end: number; text: string }[] = [];
  /** The new value of each node that is still in the text, which tells whether an alias of it can stay. */
  private readonly kept = new Map<YamlNode, YamlValue>();
  /** The file's own unit of indentation. */
  private readonly step: string;

  constructor(private readonly file: YamlFile) {
    this.newline = /\r?\n/.exec(file.text)?.[0] ?? "\n";
    this.step = /^[\w-]+:\r?\n( +)\w/m.exec(file.text)?.[1] ?? "  ";
  }

  result(): string {
    let [text, at] = ["", 0];
    for (const edit of this.edits.toSorted((a, b) => a.start - b.start)) {
      text += this.file.text.slice(at, edit.start) + edit.text;
      at = Math.max(at, edit.end);
    }
    return text + this.file.text.slice(at);
  }

  change(node: YamlNode, wanted: YamlValue, position: Position): void {
    if (node.kind === "map" && isMap(wanted) && canEdit(node, wanted)) this.changeMap(node, wanted);
    else if (node.kind === "list" && Array.isArray(wanted) && canEdit(node, wanted)) this.changeList(node, wanted);
    else if (!isDeepStrictEqual(node.kind === "alias" ? this.kept.get(node.target) : node.value, wanted))
      this.replace(node, wanted, position);
    this.kept.set(node, wanted);
  }

  private changeMap(node: MapNode, wanted: YamlMap): void {
    const old = [...node.entries];
    const addedAfter = new Map<string | undefined, string[]>();
    let previous: string | undefined;
    for (const key of Object.keys(wanted))
      if (node.entries.has(key)) previous = key;
      else addedAfter.set(previous, [...(addedAfter.get(previous) ?? []), key]);

    const first = old[0]![1].key;
    const spell = (keys: readonly string[]): string[] =>
      node.flow
        ? keys.map((key) => `${inlineKey(key, true)}: ${inline(wanted[key]!, true)}`)
        : keys.flatMap((key) => blockLines({ [key]: wanted[key]! }, this.step));
    let added = addedAfter.get(undefined) ?? [];
    for (const [index, [name, { key, node: child }]] of old.entries()) {
      const position = { inFlow: node.flow, key };
      if (Object.hasOwn(wanted, name)) {
        if (index === 0) this.insertBefore(node, first.start, spell(added));
        else this.insertAfter(node, first.start, old[index - 1]![1].node, spell(added));
        this.change(child, wanted[name]!, position);
        added = addedAfter.get(name) ?? [];
      } else if (added.length > 0) {
        // A new key in the place of one that is gone is that key renamed, and keeps its comments.
        const renamed = added.shift()!;
        this.splice(key.start, key.end, inlineKey(renamed, node.flow));
        this.change(child, wanted[renamed]!, position);
      } else this.removeLines(key.start, child.end);
    }
    this.insertAfter(node, first.start, old.at(-1)![1].node, spell(added));
  }

  private changeList(node: ListNode, wanted: YamlValue[]): void {
    const quote = this.quoteOf(node.items[0]!);
    const spell = (items: YamlValue[]): string[] =>
      items.flatMap((item) => {
        if (node.flow) return inline(item, true, quote);
        return isFilled(item) ? blockLines([item], this.step) : `- ${inline(item, false, quote)}`;
      });
    let next = 0;
    for (const [index, item] of node.items.entries()) {
      if (next === wanted.length) {
        this.removeLines(item.start, item.end);
        continue;
      }
      // An item's comment should stay with the item that is made from it.
      const spare = Math.max(0, wanted.length - next - (node.items.length - index));
      const candidates = wanted.slice(next, next + spare + 1);
      const successor = candidates.findIndex((each) => resembles(item.value, each));
      const skipped = Math.max(0, successor);
      const added = spell(candidates.slice(0, skipped));
      if (index === 0) this.insertBefore(node, node.flow ? node.start + 1 : node.start, added);
      else this.insertAfter(node, node.start, node.items[index - 1]!, added);
      this.change(item, candidates[skipped]!, { inFlow: node.flow });
      next += skipped + 1;
    }
    this.insertAfter(node, node.start, node.items.at(-1)!, spell(wanted.slice(next)));
  }

  private replace(node: YamlNode, wanted: YamlValue, { inFlow, key }: Position): void {
    const { text } = this.file;
    const old = text.slice(node.start, node.end);
    const header = node.kind === "scalar" ? /^([|>])[+-]?(.*)(?:\r?\n\s*?( *)\S)?/.exec(old) : null;
    if (header?.[1] === "|" && header[3] && typeof wanted === "string") {
      const lines = wanted.replace(/\n$/, "").split("\n");
      const body = lines.map((line) => this.newline + (line && header[3] + line)).join("");
      this.splice(this.endOfLine(node.start), node.end, body);
    } else if (!inFlow && key && isFilled(wanted) && (isMap(wanted) || node.kind !== "scalar" || old === "")) {
      this.replaceWithBlock(node, wanted, this.indentAt(key.start) + this.step);
    } else if (old === "" && key) {
      const hasColon = text.slice(key.end, node.start).includes(":");
      const at = hasColon ? text.indexOf(":", key.end) + 1 : key.end;
      this.splice(at, at, `${hasColon ? "" : ":"} ${inline(wanted, inFlow)}`);
    } else {
      const comment = header?.[2]?.includes("#") ? header[2] : "";
      this.splice(node.start, node.end, inline(wanted, inFlow, this.quoteOf(node)) + comment);
    }
  }

  private replaceWithBlock(node: YamlNode, wanted: YamlMap | YamlValue[], indent: string): void {
    const entries = Object.entries(wanted);
    if (node.kind === "list" && !node.flow && isMap(wanted) && entries.length === node.items.length) {
      // Each item becomes a key on its own line, so the comments between them stay.
      for (const [index, item] of node.items.entries()) {
        const [head, ...rest] = blockLines(Object.fromEntries([entries[index]!]), this.step);
        this.splice(this.startOfLine(item.start), item.end, indent + head!);
        this.appendLines(item.end, indent, rest);
      }
      return;
    }
    let start = node.start;
    if (node.end > start) while (/[ \t]/.test(this.file.text[start - 1] ?? "")) start--;
    this.splice(start, node.end, "");
    this.appendLines(node.end, indent, blockLines(wanted, this.step));
  }

  private insertBefore({ flow }: MapNode | ListNode, offset: number, parts: readonly string[]): void {
    const separator = flow ? ", " : this.newline + this.indentAt(offset);
    const at = offset + (flow ? /^ */.exec(this.file.text.slice(offset, offset + 80))![0].length : 0);
    this.splice(at, at, parts.map((part) => part + separator).join(""));
  }

  /** `firstStart` is where the collection's first key or dash is. */
  private insertAfter({ flow }: MapNode | ListNode, firstStart: number, { end }: YamlNode, parts: string[]): void {
    if (parts.length === 0) return;
    if (flow) this.splice(end, end, parts.map((part) => `, ${part}`).join(""));
    else this.appendLines(end, this.indentAt(firstStart), parts);
  }

  private appendLines(offset: number, indent: string, lines: readonly string[]): void {
    const at = this.endOfLine(offset);
    this.splice(at, at, lines.map((line) => this.newline + indent + line).join(""));
  }

  private removeLines(start: number, end: number): void {
    this.splice(this.endOfLine(Math.max(0, this.startOfLine(start) - 1)), this.endOfLine(end), "");
  }

  private splice(start: number, end: number, text: string): void {
    if (end > start || text !== "") this.edits.push({ start, end, text });
  }

  private quoteOf({ start, end }: YamlNode): string {
    return /^['"]?/.exec(this.file.text.slice(start, end))![0];
  }

  private indentAt(offset: number): string {
    return " ".repeat(offset - this.startOfLine(offset));
  }

  private startOfLine(offset: number): number {
    return this.file.lineStarts[lineOfOffset(this.file, offset) - 1]!;
  }

  /** The offset of the line's `\n` or `\r\n`. */
  private endOfLine(offset: number): number {
    const { text, lineStarts } = this.file;
    const next = lineStarts[lineOfOffset(this.file, offset)];
    return next === undefined ? text.length : next - (text[next - 2] === "\r" ? 2 : 1);
  }
}

/** An item can be removed only with its line, so a collection in flow style may lose a key only to the one in its place. */
function canEdit({ value, flow }: MapNode | ListNode, wanted: YamlMap | YamlValue[]): boolean {
  if (!isFilled(value) || !isFilled(wanted)) return false;
  const [old, keys] = [Object.keys(value), Object.keys(wanted)];
  return (
    !flow ||
    old.every((key, at) => Object.hasOwn(wanted, key) || (at < keys.length && !Object.hasOwn(value, keys[at]!)))
  );
}

function resembles(old: YamlValue, wanted: YamlValue): boolean {
  if (typeof old === "string" && typeof wanted === "string") return wanted.endsWith(old.replace(/^!/, ""));
  return isDeepStrictEqual(old, wanted);
}
