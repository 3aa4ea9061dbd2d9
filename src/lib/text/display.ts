/** Control characters, overrides of the writing direction, and bytes that are not UTF-8. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069\ud800-\udfff]/gu;

/** Escapes every character that could control a terminal or mislead a reader. The result is one line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 || code >= 0xdc80
      ? `\\x${(code & 0xff).toString(16).padStart(2, "0")}`
      : `\\u${code.toString(16)}`;
  });
}

export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

export function quote(text: string): string {
  return `"${printable(text)}"`;
}

/** A word of a command that people may paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w./=@-]+$/.test(text) ? text : `'${printable(text).replaceAll("'", "'\\''")}'`;
}

export function formatNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function formatCount(value: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(value)} ${value === 1 ? noun : plural}`;
}

export function formatSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(bytes || 1) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${"KMGT"[power - 1]}iB`;
}

export function formatDay(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? "unknown" : date.toISOString().replace(/T.*/, "");
}

export function shortHash(id: string): string {
  return id.slice(0, 12);
}

/** Lists the first `limit` items, and says how many more there are. */
export function formatList(items: readonly string[], limit = 5): string {
  const shown = items.slice(0, limit).map(printable).join(", ");
  return items.length > limit ? `${shown} and ${formatNumber(items.length - limit)} more` : shown;
}
