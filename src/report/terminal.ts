import { formatNumber, printable } from "../text/display.js";

/** How much room there is, and whether lists are cut short. */
export interface TerminalLayout {
  columns: number;
  verbose: boolean;
  bold: (text: string) => string;
}

const BARS = "▁▂▃▄▅▆▇█";

/** Draws counts as a line of `width` bars. Every count above zero gets a visible bar. */
export function sparkline(counts: readonly number[], width: number): string {
  const cells = new Array<number>(width).fill(0);
  for (const [index, value] of counts.entries()) cells[Math.floor((index * width) / counts.length)]! += value;
  const highest = Math.max(...cells);
  return cells.map((value) => (value === 0 ? "·" : BARS[Math.ceil((value / highest) * BARS.length) - 1])).join("");
}

/** One line of at most `width` characters. */
export function clip(text: string, width: number): string {
  const characters = [...printable(text)];
  return characters.length <= width ? characters.join("") : `${characters.slice(0, Math.max(0, width - 1)).join("")}…`;
}

/** Indented rows in aligned columns. Those in `right` are aligned to the right. */
export function table(rows: string[][], right: number[] = []): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(cell.length, most[column] ?? 0)),
    [],
  );
  const pad = (cell: string, column: number): string =>
    right.includes(column) ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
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
