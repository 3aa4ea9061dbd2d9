import { formatCount, formatList } from "../lib/text/display.js";

export const PATHS_SHOWN = 10;

export interface Warning {
  code: string;
  repo?: string;
  message: string;
  /** All the paths that it is about, where the message names only the first few. */
  paths?: string[];
  /** For `secret-remains`: the versions of those files that have a match, as `stripBlobIds` takes them. */
  blobIds?: string[];
  /** What the message counts in brackets at its end, such as `3 references`. */
  count?: string;
}

/** What every stage returns beside its result. No stage shows a warning itself. */
export interface WithWarnings {
  readonly warnings: readonly Warning[];
}

/** `repo` is the name of the source that the warning is about, if there is one. */
export function warning(code: string, message: string, repo?: string): Warning {
  return { code, repo, message };
}

/** A warning that ends with a count. Those of several repos that differ only in that count are shown as one. */
export function countedWarning(code: string, message: string, count: number, noun: string, repo: string): Warning {
  const counted = formatCount(count, noun);
  return { code, repo, message: `${message} (${counted})`, count: counted };
}

/** A warning about some paths. `describe` gets the first few as a list, and the report has them all. */
export function pathWarning(
  code: string,
  paths: readonly string[],
  describe: (list: string) => string,
  repo?: string,
): Warning[] {
  return paths.length === 0
    ? []
    : [{ code, repo, message: describe(formatList(paths, PATHS_SHOWN)), paths: [...paths] }];
}

/** The warnings of several stages: first those about the whole run, then each source's, in the order of the config. */
export function collectWarnings(results: readonly WithWarnings[], sources: readonly { name: string }[]): Warning[] {
  const positions = new Map<string | undefined, number>(sources.map(({ name }, index) => [name, index]));
  const positionOf = ({ repo }: Warning): number => positions.get(repo) ?? -1;
  return results.flatMap(({ warnings }) => warnings).sort((a, b) => positionOf(a) - positionOf(b));
}
