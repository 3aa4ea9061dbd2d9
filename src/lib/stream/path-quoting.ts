import { fromByteString, toByteString } from "../text/bytes.js";

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const QUOTED = /^"(?:[^"\\]|\\[abfnrtv"\\]|\\[0-3][0-7]{2})*"/;

/** Quotes a path as C does, where it would otherwise be misread. */
export function quotePath(path: string): string {
  return path === "" || /[\0-\x20"\\\x7f]/.test(path) ? alwaysQuotePath(path) : path;
}

export function alwaysQuotePath(path: string): string {
  const escaped = path
    .replace(/["\\]/g, "\\$&")
    .replace(/[\0-\x1f\x7f]/g, (control) => `\\${control.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return `"${escaped}"`;
}

/** Reads the quoted path that `text` starts with. Returns undefined if the quoting is broken. */
export function unquotePath(text: string): { path: string; rest: string } | undefined {
  const [quoted] = QUOTED.exec(text) ?? [];
  if (!quoted) return undefined;
  const bytes = toByteString(quoted.slice(1, -1)).replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return { path: fromByteString(bytes), rest: text.slice(quoted.length) };
}
