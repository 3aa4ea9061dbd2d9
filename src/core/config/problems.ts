import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod";
import { BadValue, MergeReposError } from "../../lib/errors.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { formatCount, printable } from "../../lib/text/display.js";

const MAX_SHOWN = 50;

/** Gathers everything that is wrong with a config, so that it can all be reported at once. */
export class Problems {
  readonly #found = new Map<string, { path: string; message: string }>();

  add(path: string, message: string): void {
    // A problem in `defaults` is found again for each repo, and must be listed only once.
    this.#found.set(`${path}: ${message}`, { path, message });
  }

  /** Returns what `read` returns. If it throws a `BadValue`, records the problem and returns undefined. */
  attempt<T>(path: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      this.add(path, error.message);
      return undefined;
    }
  }

  /**
   * Returns the keys of `input` that the schema accepts, and records a problem for each other key. Dropping only the
   * wrong keys lets later checks run on the rest.
   */
  validKeys<Shape extends Record<string, z.ZodType>>(
    path: string,
    input: unknown,
    shape: Shape,
    hint: (key: string) => string | undefined,
  ): Partial<z.infer<z.ZodObject<Shape>>> {
    const valid: Record<string, unknown> = {};
    if (!isObject(input)) this.add(path, "must be an object");
    for (const [key, value] of Object.entries(isObject(input) ? input : {})) {
      const keyPath = path ? `${path}.${key}` : key;
      const schema = Object.hasOwn(shape, key) ? shape[key] : undefined;
      if (!schema) {
        this.add(
          keyPath,
          `unknown key${this.#found.size < MAX_SHOWN ? (hint(key) ?? suggest(key, Object.keys(shape))) : ""}`,
        );
        continue;
      }
      const result = schema.safeParse(value);
      if (result.success && value !== undefined) valid[key] = result.data;
      for (const issue of result.error?.issues ?? []) {
        this.add(keyPath + issue.path.map((step) => `[${JSON.stringify(step)}]`).join(""), issue.message);
      }
    }
    return valid as Partial<z.infer<z.ZodObject<Shape>>>;
  }

  throwIfAny(title: string): void {
    if (this.#found.size === 0) return;
    const shown = [...this.#found].slice(0, MAX_SHOWN);
    const lines = shown.map(([line]) => `\n  ${printable(withoutCredentials(line))}`);
    const cut = shown.length < this.#found.size ? `, of which the first ${MAX_SHOWN} are` : "";
    throw new MergeReposError(
      "config",
      `${title} has ${formatCount(this.#found.size, "problem")}${cut}:${lines.join("")}`,
      {
        problems: shown.map(([, problem]) => problem),
      },
    );
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns `; did you mean "x"?` if one of `known` is close to `word`, and otherwise the empty string. */
export function suggest(word: string, known: readonly string[]): string {
  const lower = known.map((candidate) => candidate.toLowerCase());
  const typed = word.toLowerCase();
  // Two swapped letters count as two edits, so a key with the same letters is looked for first.
  const letters = (text: string): string => [...text].sort().join("");
  const best = lower.find((candidate) => letters(candidate) === letters(typed)) ?? closest(typed, lower);
  const near = distance(typed, best) <= Math.max(2, typed.length / 3);
  const index = near ? lower.indexOf(best) : lower.findIndex((candidate) => typed.startsWith(candidate));
  return index < 0 ? "" : `; did you mean "${known[index]}"?`;
}
