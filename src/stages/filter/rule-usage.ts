import type { Replacement, SourceConfig } from "../../config/config.js";
import { applyReplacement } from "../../config/replacements.js";
import type { Findings } from "../../model/findings.js";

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

  warnOfUnused(
    { paths, replaceText, replaceMessage, stripBlobIds, emptyFiles }: SourceConfig,
    findings: Findings,
  ): void {
    const rules = [...(paths.include ?? []), ...paths.exclude, ...paths.rename, ...replaceText, ...replaceMessage];
    const unused = rules.filter((rule) => !this.#used.has(rule)).map((rule) => rule.label ?? rule.where);
    if (paths.subdirectory && !this.#used.has("subdirectory")) unused.push(`subdirectory "${paths.subdirectory}"`);
    unused.push(...[...stripBlobIds].filter((id) => !this.#used.has(id)).map((id) => `stripBlobIds ${id}`));
    unused.push(...emptyFiles.map((key) => `${key} is an empty file, and so`));
    for (const rule of unused) findings.warn("unused-rule", `${rule} matched nothing.`);
  }
}
