import { parse } from "jsonc-parser";

/** Does what a reader of `analyze` does: puts each block of printed lines where its comment says. */
export function paste(config, printed) {
  const result = structuredClone(config);
  result.repos = result.repos.map((repo) => (typeof repo === "string" ? { url: repo } : repo));
  for (const [, place, lines] of printed.matchAll(/^ {4}\/\/ (.*):\n((?: {4}(?!\/\/).*\n)+)/gm)) {
    const errors = [];
    const keys = parse(`{${lines}}`, errors, { allowTrailingComma: true });
    if (errors.length > 0) throw new Error(`These lines are not JSON:\n${lines}`);
    const name = /^In the repo "(.*)"$/.exec(place)?.[1];
    if (name)
      Object.assign(
        result.repos.find((repo) => (repo.name ?? repo.url) === name),
        keys,
      );
    else Object.assign(place === "At the top level" ? result : (result.defaults ??= {}), keys);
  }
  return result;
}
