// Versions and their specifiers, as PEP 440 has them.

interface Version {
  /** The epoch, and then the numbers of the release as they were written. */
  readonly release: readonly number[];
  /** The kind and number of a prerelease, and the numbers after `.post` and `.dev`, in a form that sorts. */
  readonly rest: readonly number[];
}

const VERSION =
  /^v?(?:(\d+)!)?(\d+(?:\.\d+){0,6})(?:[-_.]?(a|b|c|rc|alpha|beta|pre|preview)[-_.]?(\d*))?(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?(?:[-_.]?dev[-_.]?(\d*))?(?:\+[\w.-]+)?$/;
const RELEASE_LENGTH = 9;
const FINAL = [0, 0, -1, Infinity];

/** A version or a specifier that cannot be read accepts nothing. */
export function accepts(range: string, version: string): boolean {
  const parsed = parseVersion(version);
  return range === "" || (parsed !== undefined && meets(range, parsed));
}

/** Whether any version could meet all the ranges. */
export function overlap(...ranges: string[]): boolean {
  return probes(ranges).some((version) => ranges.every((range) => meets(range, version)));
}

/** Whether `other` refuses a version that `range` takes. */
export function isNarrowedBy(range: string, other: string): boolean {
  return probes([range, other]).some((version) => meets(range, version) && !meets(other, version));
}

/** Whether `other` refuses the newest versions that `range` takes, or asks for a prerelease that it does not. */
export function isHeldBy(range: string, other: string): boolean {
  const newest = probes([range, other])
    .filter((version) => meets(range, version))
    .sort((a, b) => compare(padded(a), padded(b)))
    .at(-1);
  const wantsPrerelease = (text: string): boolean =>
    clausesOf(text).some(({ operator, version }) => /^[>=~]/.test(operator) && (version?.rest[0] ?? 0) < 0);
  return (newest !== undefined && !meets(other, newest)) || (wantsPrerelease(other) && !wantsPrerelease(range));
}

/** What a range takes changes only at the versions that it names, so those and their neighbours stand for all. */
function probes(ranges: readonly string[]): Version[] {
  const named = ranges.flatMap(clausesOf).flatMap(({ version }) => version ?? []);
  return [{ release: [0], rest: FINAL }, ...named].flatMap((version) => [
    version,
    { release: [...padded(version).slice(0, -1), 1], rest: FINAL },
    ...version.release.map((number, at) => ({ release: [...version.release.slice(0, at), number + 1], rest: FINAL })),
  ]);
}

function clausesOf(range: string): { operator: string; version: Version | undefined; isPrefix: boolean }[] {
  return range
    .split(",", 20)
    .filter((clause) => clause.trim())
    .map((clause) => {
      const [, operator = "", version = "", star] = /^(~=|===?|!=|[<>]=?) *(.*?)(\.\*)?$/.exec(clause.trim()) ?? [];
      return { operator, version: parseVersion(version), isPrefix: star !== undefined };
    });
}

function meets(range: string, given: Version): boolean {
  const startsWith = (prefix: readonly number[]): boolean => compare(padded(given), prefix) === 0;
  return clausesOf(range).every(({ operator, version, isPrefix }) => {
    if (!version) return false;
    const isSameRelease = startsWith(padded(version));
    const order = compare(padded(given), padded(version)) || compare(given.rest, version.rest);
    const isFinal = compare(version.rest, FINAL) === 0;
    if (operator === "~=") return order >= 0 && startsWith(version.release.slice(0, -1));
    // `<2` refuses 2.0.dev, and `>2` refuses 2.0.post1.
    if (operator === "<") return order < 0 && !(isSameRelease && isFinal);
    if (operator === ">") return order > 0 && !(isSameRelease && isFinal);
    if (operator === "<=" || operator === ">=") return operator === "<=" ? order <= 0 : order >= 0;
    return (isPrefix ? startsWith(version.release) : order === 0) !== (operator === "!=");
  });
}

function parseVersion(text: string): Version | undefined {
  const [, epoch = 0, release, kind, pre = 0, implicitPost, post = implicitPost, dev] =
    VERSION.exec(text.trim().toLowerCase()) ?? [];
  if (release === undefined) return undefined;
  const stage = kind ? ({ a: -3, b: -2 }[kind[0]!] ?? -1) : dev !== undefined && post === undefined ? -4 : 0;
  return {
    release: [epoch, ...release.split(".")].map(Number),
    rest: [stage, pre, post ?? -1, dev ?? Infinity].map(Number),
  };
}

function padded({ release }: Version): number[] {
  return Array.from({ length: RELEASE_LENGTH }, (_, index) => release[index] ?? 0);
}

/** Compares as many numbers as `b` has. */
function compare(a: readonly number[], b: readonly number[]): number {
  const at = b.findIndex((number, index) => a[index] !== number);
  return at < 0 ? 0 : a[at]! - b[at]!;
}
