import { messageOf } from "../errors.js";
import { toByteString } from "../text/bytes.js";
import { BadValue } from "./problems.js";

/** A regular expression over strings that have one character for each byte. */
export type ByteRegex = RegExp;

type Bytes = Set<number>;

const CONTROLS: Record<string, number> = { a: 7, f: 12, n: 10, r: 13, t: 9, v: 11 };
const CLASSES: Record<string, RegExp> = { d: /\d/, D: /\D/, w: /\w/, W: /\W/, s: /[ \t-\r]/, S: /[^ \t-\r]/ };
const ANCHORS: Record<string, string> = { A: "^", Z: "$", z: "$", b: "\\b", B: "\\B" };
const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => byte);

/**
 * Compiles a pattern as Python reads one over bytes, which is how git-filter-repo's rule files are written. JavaScript's
 * own flags are not used: they treat CR as a line's end, 0xA0 as a space, and bytes of UTF-8 as letters with a case.
 */
export function compilePython(pattern: string): ByteRegex {
  const source = new Translator(toByteString(pattern)).translate();
  try {
    // The `u` flag makes anything that JavaScript does not understand an error, and not a literal.
    return new RegExp(source, "gu");
  } catch (error) {
    // The message would repeat the pattern, which may be a secret.
    throw new BadValue(`not a valid regular expression: ${messageOf(error).split(": ").at(-1)!.toLowerCase()}`);
  }
}

/** Compiles the replacement of `re.sub`, with its `\1`, `\g<1>` and `\g<name>`. */
export function compileTemplate(template: string, regex: ByteRegex): (match: RegExpExecArray | undefined) => string {
  const sample = new RegExp(`${regex.source}|`, "u").exec("")!;
  const pieces = toByteString(template).split(/(\\(?:g<[^>]*>|0[0-7]{0,2}|[0-3][0-7]{2}|\d\d?|[^]|$))/);
  const parts = pieces.map((piece, index): string | ((match: RegExpExecArray) => string | undefined) => {
    if (index % 2 === 0) return piece;
    const code = piece.slice(1);
    if (/^(0|\d{3})/.test(code)) return String.fromCharCode(parseInt(code, 8));
    const group = /^g<(.*)>$/.exec(code)?.[1] ?? /^\d+$/.exec(code)?.[0];
    if (group === undefined) {
      const control = code === "b" ? 8 : CONTROLS[code];
      if (control) return String.fromCharCode(control);
      if (/^[a-z]?$/i.test(code)) throw new BadValue(`the replacement has an unknown escape \\${code}`);
      return code === "\\" ? code : piece;
    }
    if (/^\d+$/.test(group) && Number(group) < sample.length) return (match) => match[Number(group)];
    if (sample.groups && group in sample.groups) return (match) => match.groups![group];
    throw new BadValue(`the replacement names group ${group}, which the pattern does not have`);
  });
  return (match) => parts.map((part) => (typeof part === "string" ? part : (part(match!) ?? ""))).join("");
}

/** A glob as Python's `fnmatch` reads it, as a Python pattern: `*` crosses folders. */
export function globToPython(glob: string): string {
  const tokens = glob.match(/\*+|\[!?\]?[^\]]*\]|[^]/gu) ?? [];
  const lastStar = tokens.findLastIndex((token) => token.startsWith("*"));
  const translated = tokens.map((token, index) => {
    if (token.startsWith("*")) return index === lastStar ? ".*" : ".*?";
    if (token === "?") return ".";
    if (!/^\[(?!!?\]$).+\]$/s.test(token)) return token.replace(/[^\w\x80-\u{10ffff}]/gu, "\\$&");
    return `[${token
      .slice(1, -1)
      .replace(/[\\^[]/g, "\\$&")
      .replace(/^!/, "^")}]`;
  });
  return translated.join("");
}

class Translator {
  #at = 0;
  /** The flags in force, for each open group. */
  readonly #scopes = [""];

  constructor(private readonly pattern: string) {}

  translate(): string {
    for (let flags; (flags = this.#take(/\(\?([aimsx]+)\)/y));) this.#scopes[0] += flags[1]!;
    let source = "";
    while (this.#at < this.pattern.length) source += this.#next();
    return source;
  }

  #next(): string {
    if (this.#has("x") && this.#take(/[ \t-\r]+|#[^\n]*/y)) return "";
    const repeat = this.#take(/([*+?]|\{(?:\d+,?\d*|,\d*)\})([?+]?)/y);
    if (repeat?.[2] === "+") throw new BadValue("possessive repeats such as *+ are not supported; drop the last +");
    if (repeat) return repeat[0].replace("{,", "{0,");
    if (this.#take(/\\/y)) return this.#escape();
    const character = this.pattern[this.#at++]!;
    switch (character) {
      case "(":
        return this.#group();
      case ")":
        if (this.#scopes.length > 1) this.#scopes.pop();
        return character;
      case "|":
        return character;
      case "[":
        return this.#class();
      case ".":
        return this.#has("s") ? "[^]" : "[^\\n]";
      case "^":
        return this.#has("m") ? "(?<![^\\n])" : "^";
      case "$":
        return this.#has("m") ? "(?![^\\n])" : "(?=\\n?$)";
      default:
        return this.#emit(new Set([character.charCodeAt(0)]));
    }
  }

  #group(): string {
    if (this.#take(/\?#[^)]*\)/y)) return "";
    const reference = this.#take(/\?P=(\w+)\)/y);
    if (reference) return this.#backReference(`\\k<${reference[1]}>`);
    const scoped = this.#take(/\?([aimsx]*)(?:-([imsx]+))?:/y);
    const flags = [...(this.#scopes.at(-1)! + (scoped?.[1] ?? ""))];
    this.#scopes.push(flags.filter((flag) => !scoped?.[2]?.includes(flag)).join(""));
    if (scoped) return "(?:";
    const named = this.#take(/\?P?<(\w+)>/y);
    if (named) return `(?<${named[1]}>`;
    const look = this.#take(/\?<?[=!]/y);
    if (look || !this.#take(/\?/y)) return `(${look?.[0] ?? ""}`;
    throw new BadValue(
      "atomic groups, conditions, and flags after the start are not supported; rewrite the (?…) group",
    );
  }

  #escape(): string {
    const anchor = this.#take(/[AZzbB]/y);
    if (anchor) return ANCHORS[anchor[0]]!;
    const reference = this.#take(/(?![0-3][0-7]{2})[1-9]\d?/y);
    return reference ? this.#backReference(`(?:\\${reference[0]})`) : this.#emit(this.#escapedBytes());
  }

  #backReference(source: string): string {
    if (this.#has("i")) throw new BadValue("a back-reference is not supported together with (?i)");
    return source;
  }

  #escapedBytes(): Bytes {
    const numeric = this.#take(/x([0-9a-fA-F]{2})|([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (numeric) return new Set([numeric[1] ? parseInt(numeric[1], 16) : parseInt(numeric[2]!, 8)]);
    const code = this.pattern[this.#at++] ?? "";
    const named = CLASSES[code];
    if (named) return new Set(ALL_BYTES.filter((byte) => named.test(String.fromCharCode(byte))));
    const control = code === "b" ? 8 : CONTROLS[code];
    if (!control && /^[a-z0-9]?$/i.test(code)) throw new BadValue(`the escape \\${code} is not known`);
    return new Set([control ?? code.charCodeAt(0)]);
  }

  #class(): string {
    const negated = Boolean(this.#take(/\^/y));
    const members: Bytes = new Set();
    const member = (): number[] => {
      if (this.#at >= this.pattern.length) throw new BadValue("a [ is never closed");
      return this.#take(/\\/y) ? [...this.#escapedBytes()] : [this.pattern.charCodeAt(this.#at++)];
    };
    do {
      const from = member();
      const to = this.#take(/-(?!\])/y) ? member() : undefined;
      if (to && (from.length > 1 || to.length > 1 || to[0]! < from[0]!))
        throw new BadValue("a range in [...] is not valid");
      for (const byte of to ? ALL_BYTES.slice(from[0], to[0]! + 1) : from) members.add(byte);
    } while (!this.#take(/\]/y));
    return this.#emit(members, negated);
  }

  #emit(bytes: Bytes, negated = false): string {
    const isLetter = (byte: number): boolean => /[a-z]/i.test(String.fromCharCode(byte));
    const all = [...bytes].flatMap((byte) => (this.#has("i") && isLetter(byte) ? [byte, byte ^ 0x20] : [byte]));
    const spelled = all.map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
    return all.length === 1 && !negated ? spelled : `[${negated ? "^" : ""}${spelled}]`;
  }

  #has(flag: string): boolean {
    return this.#scopes.at(-1)!.includes(flag);
  }

  #take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const match = sticky.exec(this.pattern);
    if (match) this.#at = sticky.lastIndex;
    return match;
  }
}
