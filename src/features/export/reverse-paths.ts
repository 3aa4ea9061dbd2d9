import { posix } from "node:path";
import type { OpenedSource } from "../../core/model/source.js";
import type { TreeStore } from "../../lib/git/objects/tree-store.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { joinPath, parentFolders } from "../../lib/text/paths.js";
import { isExcluded, mapPath } from "../../stages/filter/paths.js";
import { RuleUsage } from "../../stages/filter/rule-usage.js";

/** Finds the path in the source from which an import would put a file at a path in the folder. */
export class PathReverser {
  readonly #usage = new RuleUsage();
  /** What regexes and hooks have made of the source's files, backwards. They have no other way back. */
  readonly #seen = new Map<string, Set<string>>();
  readonly #listed = new Set<string>();
  readonly #targets = new Map<string, string | undefined>();

  constructor(
    private readonly source: OpenedSource,
    private readonly trees: TreeStore,
  ) {}

  /** Call this with each of the source's own commits that an export builds on. */
  async learn(commit: string): Promise<void> {
    const { git, config, hooks } = this.source;
    if (this.#listed.has(commit) || (config.paths.rename.every((rule) => rule.reverse) && !hooks.has("filename")))
      return;
    this.#listed.add(commit);
    for (const { name } of await listFiles(git, commit)) await this.#remember(name);
  }

  /** The path that one of the `roots` has; or for a new file, the one whose folders are there already. Undefined if the rules allow none. */
  async reverse(path: string, roots: readonly string[]): Promise<string | undefined> {
    const { rename, subdirectory } = this.source.config.paths;
    const undone = rename.reduceRight(
      (paths, rule) => paths.flatMap((each) => [rule.reverse?.(each) ?? [], each].flat()),
      [path],
    );
    const beside = parentFolders(path)
      .reverse()
      .flatMap((folder) =>
        Array.from(this.#seen.get(`${folder}/`) ?? [], (old) => joinPath(old, path.slice(folder.length + 1))),
      );
    const candidates = new Set([
      ...(this.#seen.get(path) ?? []),
      ...beside,
      ...undone.map((each) => joinPath(subdirectory, each)),
    ]);
    let [best, fewest]: [string | undefined, number] = [undefined, Infinity];
    for (const candidate of candidates) {
      if ((await this.#targetOf(candidate)) !== path) continue;
      for (const root of roots) {
        let missing = 0;
        for (const part of [...parentFolders(candidate), candidate])
          if (!(await this.trees.entry(root, part))) missing++;
        if (missing < fewest) [best, fewest] = [candidate, missing];
      }
    }
    if (best) await this.#remember(best);
    return best;
  }

  /** The rule that keeps a file from having this path in the folder. */
  blame(path: string): string {
    const { paths } = this.source.config;
    const old = joinPath(paths.subdirectory, path);
    const excluding = paths.exclude.find((rule) => isExcluded(old, { ...paths, exclude: [rule] }, this.#usage));
    if (excluding) return excluding.where;
    if (mapPath(old, paths, this.#usage) === undefined)
      return paths.include?.[0]?.where.replace(/\[\d+\]$/, "") ?? "include";
    return paths.rename.find((rule) => rule.apply(path) !== path)?.where ?? "the filename hook";
  }

  async #remember(path: string): Promise<void> {
    const target = await this.#targetOf(path);
    const add = (key: string, old: string): unknown =>
      this.#seen.set(key, (this.#seen.get(key) ?? new Set<string>()).add(old));
    if (target === undefined || target === path) return;
    add(target, path);
    add(`${posix.dirname(target)}/`, parentFolders(path).at(-1) ?? "");
  }

  async #targetOf(path: string): Promise<string | undefined> {
    if (this.#targets.has(path)) return this.#targets.get(path);
    const mapped = mapPath(path, this.source.config.paths, this.#usage);
    const target = mapped === undefined ? undefined : await this.source.hooks.run("filename", mapped, path);
    return this.#targets.set(path, target ?? undefined).get(path);
  }
}
