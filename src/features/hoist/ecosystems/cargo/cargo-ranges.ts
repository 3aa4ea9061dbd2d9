export interface Ranges {
  readonly accepts: (range: string, version: string) => boolean;
  readonly overlap: (a: string, b: string) => boolean;
  /** Whether it refuses a later version that is compatible with one that it takes, as `=1.2.0` and `~1.2` do. */
  readonly isPin: (range: string) => boolean;
}

/** Cargo's version requirements. One that cannot be read accepts nothing, and counts as a pin. */
export async function loadRanges(): Promise<Ranges> {
  const { default: semver } = await import("semver");
  // To Cargo, a bare version is a caret range, and a comma joins two conditions.
  const translate = (range: string): string =>
    semver.validRange(
      range
        .split(",")
        .map((part) => part.trim().replace(/^\d[^*]*$/, "^$&"))
        .join(" "),
    ) ?? "<0.0.0-0 =0.0.0";
  const isOpen = (condition: string): boolean => /^[>*]|^<(\d+\.0\.0|0\.\d+\.0|0\.0\.\d+)(-0)?$/.test(condition);
  return {
    accepts: (range, version) => semver.satisfies(version, translate(range)),
    overlap: (a, b) => a === b || semver.intersects(translate(a), translate(b)),
    isPin: (range) => !translate(range).split(" ").every(isOpen),
  };
}
