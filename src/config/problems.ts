import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod";
import { MergeReposError } from "../errors.js";
import { withoutCredentials } from "../text/credentials.js";
import { formatCount, printable } from "../text/display.js";

/** A fault in one value. Whoever catches it knows the key's path. */
export class BadValue extends Error {}

/** Gathers everything that is wrong with a config, so that it can all be told at once. */
export class Problems {
  readonly #found = new Map<string, { path: string; message: string }>();

  add(path: string, message: string): void {
    // A fault in `defaults` is met again for each repo.
    this.#found.set(`${path}: ${message}`, { path, message });
  }

  /** What `read` returns, or undefined if it throws a `BadValue`. */
  attempt<T>(path: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      this.add(path, error.message);
      return undefined;
    }
  }

  /** The keys of `input` that are right by the schema. Leaving out only the wrong ones lets later checks still run. */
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
      if (!Object.hasOwn(shape, key)) {
        this.add(keyPath, `unknown key${hint(key) ?? suggest(key, Object.keys(shape))}`);
        continue;
      }
      const result = shape[key]!.safeParse(value);
      if (result.success && value !== undefined) valid[key] = result.data;
      for (const issue of result.error?.issues ?? []) {
        this.add(keyPath + issue.path.map((step) => `[${JSON.stringify(step)}]`).join(""), issue.message);
      }
    }
    return valid as Partial<z.infer<z.ZodObject<Shape>>>;
  }

  throwIfAny(title: string): void {
    if (this.#found.size === 0) return;
    const lines = [...this.#found.keys()].map((line) => `\n  ${printable(withoutCredentials(line))}`);
    throw new MergeReposError("config", `${title} has ${formatCount(lines.length, "problem")}:${lines.join("")}`, {
      problems: [...this.#found.values()],
    });
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `; did you mean "x"?`, if one of `known` is near enough. */
export function suggest(word: string, known: string[]): string {
  const lower = known.map((candidate) => candidate.toLowerCase());
  const typed = word.toLowerCase();
  // Two swapped letters count as two edits, so a key with the same letters is looked for first.
  const letters = (text: string): string => [...text].sort().join("");
  const best = lower.find((candidate) => letters(candidate) === letters(typed)) ?? closest(typed, lower);
  const near = distance(typed, best) <= Math.max(2, typed.length / 3);
  const index = near ? lower.indexOf(best) : lower.findIndex((candidate) => typed.startsWith(candidate));
  return index < 0 ? "" : `; did you mean "${known[index]}"?`;
}
