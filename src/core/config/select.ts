import { MergeReposError } from "../../lib/errors.js";
import { formatList, quote } from "../../lib/text/display.js";

/** The repos that `--only` names, or all without it. `kind` follows the word "repo" in the error. */
export function selectByName<T extends { readonly name: string }>(
  repos: readonly T[],
  only: readonly string[] = [],
  kind = "",
): T[] {
  const names = repos.map(({ name }) => name);
  const unknown = only.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new MergeReposError(
      "usage",
      `--only: the config has no repo ${quote(unknown)}${kind}. It has ${formatList(names, 20)}.`,
    );
  return repos.filter(({ name }) => only.length === 0 || only.includes(name));
}
