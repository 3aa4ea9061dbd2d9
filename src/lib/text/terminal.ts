import { formatNumber, printable } from "./display.js";

/** Gives the number of terminal columns that a printable text fills. */
export type WidthOf = (text: string) => number;

/** How much room there is, and whether lists are cut short. */
export interface TerminalLayout {
  columns: number;
  widthOf: WidthOf;
  verbose: boolean;
  bold: (text: string) => string;
}

/** Without `verbose`, a line that applies to many repos names this many. */
export const MAX_REPOS_SHOWN = 10;

const BARS = "▁▂▃▄▅▆▇█";

/**
 * Chooses how to measure the lines that will show `data`. string-width takes tens of milliseconds to load, so it is
 * loaded only if `data` has more than ASCII. The symbols that this tool adds, such as `→`, are all one column wide.
 */
export async function chooseWidthOf(data: object): Promise<WidthOf> {
  return /[^\0-\x7f]/.test(JSON.stringify(data)) ? (await import("string-width")).default : (text) => text.length;
}

/** Draws counts as a line of `width` bars. Every count above zero gets a visible bar. */
export function sparkline(counts: readonly number[], width: number): string {
  const cells = new Array<number>(width).fill(0);
  for (const [index, value] of counts.entries()) cells[Math.floor((index * width) / counts.length)]! += value;
  const highest = Math.max(...cells);
  return cells.map((value) => (value === 0 ? "·" : BARS[Math.ceil((value / highest) * BARS.length) - 1])).join("");
}

/**
 * Makes a text one printable line that fills at most `width` terminal columns. cli-truncate 5 does not serve here: it
 * overruns the width when the cut falls inside a wide character.
 */
export function clip(text: string, width: number, widthOf: WidthOf): string {
  const line = printable(text);
  if (widthOf(line) <= width) return line;
  // The segmenter takes longer to load than the rest of a summary takes to print.
  if (/^[ -~]*$/.test(line)) return `${line.slice(0, Math.max(0, width - 1))}…`;
  let kept = "";
  let room = width - 1;
  for (const { segment } of new Intl.Segmenter().segment(line)) {
    room -= widthOf(segment);
    if (room < 0) break;
    kept += segment;
  }
  return `${kept}…`;
}

/** The spaces that make a printable text fill `width` terminal columns. */
export function padding(text: string, width: number, widthOf: WidthOf): string {
  return " ".repeat(Math.max(0, width - widthOf(text)));
}

/** Lays out indented rows in aligned columns. `rightAligned` has the indexes of the columns to align to the right. */
export function table(
  { widthOf }: TerminalLayout,
  rows: readonly (readonly string[])[],
  rightAligned: readonly number[] = [],
): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells.reduce<number[]>(
    (widest, row) => row.map((cell, column) => Math.max(widthOf(cell), widest[column] ?? 0)),
    [],
  );
  const pad = (cell: string, column: number): string => {
    const spaces = padding(cell, widths[column]!, widthOf);
    return rightAligned.includes(column) ? spaces + cell : cell + spaces;
  };
  return cells.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}

/** A heading and its lines, or nothing if there are no lines. Without `verbose`, at most `maxLines` are shown. */
export function section(
  layout: TerminalLayout,
  heading: string,
  lines: readonly string[],
  maxLines = Infinity,
): string[] {
  if (lines.length === 0) return [];
  const shown = layout.verbose ? lines : lines.slice(0, maxLines);
  const rest = lines.length - shown.length;
  return [
    "",
    layout.bold(heading),
    ...shown,
    ...(rest > 0 ? [`  and ${formatNumber(rest)} more; --verbose shows all`] : []),
  ];
}
