import type { Replacement, SourceConfig } from "../../config/config.js";
import { applyReplacement } from "../../config/replacements.js";

/** Notes which of a source's rules have matched. One that never does is probably a mistake. */
export class RuleUsage {
  readonly #used = new Set<unknown>();

  use(rule: unknown): void {
    this.#used.add(rule);
  }

  /** Applies replacements to a string that has one character for each byte. */
  replace(rules: readonly Replacement[], bytes: string): string {
    for (const rule of rules) {
      const replaced = applyReplacement(rule, bytes);
      if (replaced === undefined) continue;
      this.use(rule);
      bytes = replaced;
    }
    return bytes;
  }

  /** How to name, in a warning, each rule that has not matched. */
  unusedRules({ paths, replaceText, replaceMessage, stripBlobIds, emptyFiles }: SourceConfig): string[] {
    const rules = [...(paths.include ?? []), ...paths.exclude, ...paths.rename, ...replaceText, ...replaceMessage];
    const unused = rules.filter((rule) => !this.#used.has(rule)).map((rule) => rule.label ?? rule.where);
    if (paths.subdirectory && !this.#used.has("subdirectory")) unused.push(`subdirectory "${paths.subdirectory}"`);
    return [
      ...unused,
      ...[...stripBlobIds].filter((id) => !this.#used.has(id)).map((id) => `stripBlobIds ${id}`),
      ...emptyFiles.map((key) => `${key} is an empty file, and so`),
    ];
  }
}
