/** A text of at most `length` UTF-16 units, which is never more characters than a forge counts. */
export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

export const MAX_TITLE = 255;
