import type { Replacement, SourceConfig } from "../../core/config/config.js";
import { applyReplacement } from "../../core/config/replacements.js";
import { formatList } from "../../lib/text/display.js";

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
  unusedRules(config: SourceConfig): string[] {
    const { paths, replaceText, replaceTextOnlyIn, replaceMessage, stripBlobIds, stripOnlyIn, emptyFiles } = config;
    const limits = [replaceTextOnlyIn, stripOnlyIn].flatMap((limit) => (limit ? [...limit.only, ...limit.except] : []));
    const replacements = [...replaceText, ...replaceMessage].filter((rule) => !rule.looksLikeComment);
    const rules = [
      ...(paths.include ?? []),
      ...paths.exclude,
      ...paths.rename,
      ...config.lfsPaths,
      ...replacements,
      ...limits,
    ];
    const unused = rules.filter((rule) => !this.#used.has(rule)).map((rule) => rule.label ?? rule.where);
    if (paths.subdirectory && !this.#used.has("subdirectory")) unused.push(`subdirectory "${paths.subdirectory}"`);
    const ids = [...stripBlobIds].filter((id) => !this.#used.has(id));
    if (ids.length > 0) unused.push(`stripBlobIds ${formatList(ids)}`);
    return [...unused, ...emptyFiles.map((key) => `${key} is an empty file, and so`)];
  }
}
