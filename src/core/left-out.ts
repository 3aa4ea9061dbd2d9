/** What takes the place of an image that a squash or a rebase has left out of the default branch. */
export interface LeftOut {
  /** The commit of the default branch that brought its changes. */
  readonly landedIn: string;
  /** Whether `landedIn` has the image's folder exactly. Later commits then descend from it, and otherwise from a bridge. */
  readonly isExact: boolean;
  /** The rank of `landedIn`, or of the bridge. */
  readonly rank: number;
  /** A bridge has the image's folder on top of these: the image's nearest ancestors that the default branch has. */
  readonly roots: readonly string[];
}

/** By the image's id. */
export type LeftOutImages = ReadonlyMap<string, LeftOut>;

/** The file in a run's folder of the state. Each line is `<image> <landed in> <exact|bridge> <rank> <root>...`. */
export const LEFT_OUT_FILE = "left-out";

export function formatLeftOut(images: LeftOutImages): string {
  return Array.from(
    images,
    ([id, { landedIn, isExact, rank, roots }]) =>
      `${[id, landedIn, isExact ? "exact" : "bridge", rank, ...roots].join(" ")}\n`,
  ).join("");
}

export function parseLeftOut(text: string): [string, LeftOut][] {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => {
      const [id = "", landedIn = "", kind, rank, ...roots] = line.split(" ");
      return [id, { landedIn, isExact: kind === "exact", rank: Number(rank), roots }];
    });
}
