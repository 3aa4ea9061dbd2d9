import { BadValue, messageOf } from "../errors.js";
import { toByteString } from "../text/bytes.js";
import type { Match } from "./find-matches.js";

type ByteSet = Set<number>;

const CONTROL_ESCAPES: Record<string, number> = { a: 7, f: 12, n: 10, r: 13, t: 9, v: 11 };
const CLASS_ESCAPES: Record<string, RegExp> = { d: /\d/, D: /\D/, w: /\w/, W: /\W/, s: /[ \t-\r]/, S: /[^ \t-\r]/ };
const ANCHORS: Record<string, string> = { A: "^", Z: "$", z: "$", b: "\\b", B: "\\B" };
const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => byte);

/**
 * Translates a pattern to JavaScript as Python reads one over bytes, which is how git-filter-repo's rule files are written. JavaScript's
 * own flags are not used: they treat CR as a line's end, 0xA0 as a space, and bytes of UTF-8 as letters with a case.
 */
export function translatePython(pattern: string): string {
  const source = new PatternTranslator(toByteString(pattern)).translate();
  try {
    new RegExp(source, "u");
    return source;
  } catch (error) {
    // The message would repeat the pattern, which may be a secret.
    throw new BadValue(`not a valid regular expression: ${messageOf(error).split(": ").at(-1)!.toLowerCase()}`);
  }
}

/** Compiles the replacement of `re.sub`, with its `\1`, `\g<1>` and `\g<name>`, for a pattern with this source. */
export function compileTemplate(template: string, source: string): (match: Match | undefined) => string {
  // With an empty alternative the pattern always matches, and the match shows which groups the pattern has.
  const sample = new RegExp(`${source}|`, "u").exec("")!;
  const pieces = toByteString(template).split(/(\\(?:g<[^>]*>|0[0-7]{0,2}|[0-3][0-7]{2}|\d\d?|[^]|$))/);
  const parts = pieces.map((piece, index): string | ((match: Match) => string | undefined) => {
    if (index % 2 === 0) return piece;
    const code = piece.slice(1);
    if (/^(0|\d{3})/.test(code)) return String.fromCharCode(parseInt(code, 8));
    const group = /^g<(.*)>$/.exec(code)?.[1] ?? /^\d+$/.exec(code)?.[0];
    if (group === undefined) {
      const control = code === "b" ? 8 : CONTROL_ESCAPES[code];
      if (control) return String.fromCharCode(control);
      if (/^[a-z]?$/i.test(code)) throw new BadValue(`the replacement has an unknown escape \\${code}`);
      return code === "\\" ? code : piece;
    }
    if (/^\d+$/.test(group) && Number(group) < sample.length) return (match) => match.texts[Number(group)];
    if (sample.groups && group in sample.groups) return (match) => match.groups![group];
    throw new BadValue(`the replacement names group ${group}, which the pattern does not have`);
  });
  return (match) => parts.map((part) => (typeof part === "string" ? part : (part(match!) ?? ""))).join("");
}

/** Translates the source of a Python pattern to that of a JavaScript one, token by token. */
class PatternTranslator {
  #at = 0;
  /** The inline flags, such as `i`, that apply at the current position. */
  #flags = "";
  /** For each open group, the flags that apply again once it closes. */
  readonly #outerFlags: string[] = [];

  constructor(private readonly pattern: string) {}

  translate(): string {
    for (let flags; (flags = this.#consume(/\(\?([aimsx]+)\)/y));) this.#flags += flags[1];
    let source = "";
    while (this.#at < this.pattern.length) source += this.#nextToken();
    return source;
  }

  #nextToken(): string {
    if (this.#hasFlag("x") && this.#consume(/[ \t-\r]+|#[^\n]*/y)) return "";
    const repeat = this.#consume(/([*+?]|\{(?:\d+,?\d*|,\d*)\})([?+]?)/y);
    if (repeat?.[2] === "+") throw new BadValue("possessive repeats such as *+ are not supported; drop the last +");
    if (repeat) return repeat[0].replace("{,", "{0,");
    if (this.#consume(/\\/y)) return this.#escape();
    const character = this.pattern.charAt(this.#at++);
    switch (character) {
      case "(":
        return this.#group();
      case ")":
        this.#flags = this.#outerFlags.pop() ?? this.#flags;
        return character;
      case "|":
        return character;
      case "[":
        return this.#class();
      case ".":
        return this.#hasFlag("s") ? "[^]" : "[^\\n]";
      case "^":
        return this.#hasFlag("m") ? "(?<![^\\n])" : "^";
      case "$":
        return this.#hasFlag("m") ? "(?![^\\n])" : "(?=\\n?$)";
      default:
        return this.#formatByteSet(new Set([character.charCodeAt(0)]));
    }
  }

  #group(): string {
    if (this.#consume(/\?#[^)]*\)/y)) return "";
    const reference = this.#consume(/\?P=(\w+)\)/y);
    if (reference) return this.#backReference(`\\k<${reference[1]}>`);
    const scoped = this.#consume(/\?([aimsx]*)(?:-([imsx]+))?:/y);
    const flags = [...(this.#flags + (scoped?.[1] ?? ""))];
    this.#outerFlags.push(this.#flags);
    this.#flags = flags.filter((flag) => !scoped?.[2]?.includes(flag)).join("");
    if (scoped) return "(?:";
    const named = this.#consume(/\?P?<(\w+)>/y);
    if (named) return `(?<${named[1]}>`;
    const look = this.#consume(/\?<?[=!]/y);
    if (look || !this.#consume(/\?/y)) return `(${look?.[0] ?? ""}`;
    throw new BadValue(
      "atomic groups, conditions, and flags after the start are not supported; rewrite the (?…) group",
    );
  }

  #escape(): string {
    const anchor = this.#consume(/[AZzbB]/y);
    if (anchor) return ANCHORS[anchor[0]]!;
    const reference = this.#consume(/(?![0-3][0-7]{2})[1-9]\d?/y);
    return reference ? this.#backReference(`(?:\\${reference[0]})`) : this.#formatByteSet(this.#escapedBytes());
  }

  #backReference(source: string): string {
    if (this.#hasFlag("i")) throw new BadValue("a back-reference is not supported together with (?i)");
    return source;
  }

  #escapedBytes(): ByteSet {
    const [, hex, octal] = this.#consume(/x([0-9a-fA-F]{2})|([0-3][0-7]{2}|[0-7]{1,2})/y) ?? [];
    if (hex) return new Set([parseInt(hex, 16)]);
    if (octal) return new Set([parseInt(octal, 8)]);
    const code = this.pattern[this.#at++] ?? "";
    const named = CLASS_ESCAPES[code];
    if (named) return new Set(ALL_BYTES.filter((byte) => named.test(String.fromCharCode(byte))));
    const control = code === "b" ? 8 : CONTROL_ESCAPES[code];
    if (!control && /^[a-z0-9]?$/i.test(code)) throw new BadValue(`the escape \\${code} is not known`);
    return new Set([control ?? code.charCodeAt(0)]);
  }

  #class(): string {
    const negated = Boolean(this.#consume(/\^/y));
    const members: ByteSet = new Set();
    const member = (): number[] => {
      if (this.#at >= this.pattern.length) throw new BadValue("a [ is never closed");
      return this.#consume(/\\/y) ? [...this.#escapedBytes()] : [this.pattern.charCodeAt(this.#at++)];
    };
    do {
      const from = member();
      const to = this.#consume(/-(?!\])/y) ? member() : undefined;
      if (to && (from.length > 1 || to.length > 1 || to[0]! < from[0]!))
        throw new BadValue("a range in [...] is not valid");
      for (const byte of to ? ALL_BYTES.slice(from[0], to[0]! + 1) : from) members.add(byte);
    } while (!this.#consume(/\]/y));
    return this.#formatByteSet(members, negated);
  }

  #formatByteSet(bytes: ByteSet, negated = false): string {
    const isLetter = (byte: number): boolean => /[a-z]/i.test(String.fromCharCode(byte));
    const all = [...bytes].flatMap((byte) => (this.#hasFlag("i") && isLetter(byte) ? [byte, byte ^ 0x20] : [byte]));
    const spelled = all.map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
    return all.length === 1 && !negated ? spelled : `[${negated ? "^" : ""}${spelled}]`;
  }

  #hasFlag(flag: string): boolean {
    return this.#flags.includes(flag);
  }

  /** Matches at the current position, and moves past the match if there is one. */
  #consume(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const match = sticky.exec(this.pattern);
    if (match) this.#at = sticky.lastIndex;
    return match;
  }
}
