/** A name may be 255 bytes long on most file systems, and a letter takes up to four. */
const MAX_LETTERS = 60;

/** Hands out names that no pattern, expression or shell acts on, and that differ even if case is ignored. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(Array.from(taken, (name) => name.toLowerCase()));
  }

  take(wanted: string, extension = ""): string {
    const letters = wanted.replace(/[^\p{L}\p{N}_.-]+/gu, "-").replace(/^[-.]+|[-.]$/g, "");
    const stem = [...letters].slice(0, MAX_LETTERS).join("") || "repo";
    for (let count = 1; ; count++) {
      const name = `${stem}${count > 1 ? `-${count}` : ""}${extension}`;
      if (this.taken.has(name.toLowerCase())) continue;
      this.taken.add(name.toLowerCase());
      return name;
    }
  }
}
