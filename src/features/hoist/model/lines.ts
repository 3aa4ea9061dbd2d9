/** Trimming also takes off a carriage return and a byte-order mark. */
export function trimmedLines(text: string): string[] {
  return text.split("\n").map((line) => line.trim());
}

/** The lines that are neither empty nor comments. */
export function meaningfulLines(text: string): string[] {
  return trimmedLines(text).filter((line) => line !== "" && !line.startsWith("#"));
}

/** The lines of a workflow, to compare with another's. A key that is put in front of a step's first one takes over its dash. */
export function bareLines(text: string): string[] {
  return trimmedLines(text).map((line) => line.replace(/^- +/, ""));
}
