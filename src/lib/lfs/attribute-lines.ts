import { alwaysQuotePath } from "../stream/path-quoting.js";

export const GITATTRIBUTES = ".gitattributes";

const BEGIN = "# merge-repos moved these files to Git LFS:\n";
const END = "# End of that list.\n";
/** A checkout may have given it other line endings, and someone may have committed those. */
const BLOCK = new RegExp(`(\\r?\\n)?${BEGIN.trim()}\\r?\\n[^]*?${END.trim()}(\\r?\\n|$)`, "g");

/** The pattern that matches exactly one path, from the folder of the attributes file. */
export function patternFor(path: string): string {
  const escaped = `/${path.replace(/[\\*?[]/g, "\\$&")}`;
  // git-lfs writes a space like this, and its older versions read no quotes.
  return /[\0-\x1f\x7f]/.test(path) ? alwaysQuotePath(escaped) : escaped.replaceAll(" ", "[[:space:]]");
}

/** An attributes file with a list at its end, where no other line can overrule it. */
export function withLfsLines(text: string, patterns: readonly string[]): string {
  const lines = patterns.map((pattern) => `${pattern} filter=lfs diff=lfs merge=lfs -text\n`);
  return `${text}${text === "" ? "" : "\n"}${BEGIN}${lines.join("")}${END}`;
}

/** The file as it was before, with any lines that people have added after the list. */
export function withoutLfsLines(text: string): string {
  return text.replace(BLOCK, (block: string, _before: unknown, _after: unknown, at: number) =>
    at > 0 && text[at - 1] !== "\n" && at + block.length < text.length ? "\n" : "",
  );
}
