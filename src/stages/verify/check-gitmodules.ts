import { hasPathRules } from "../../core/config/config.js";
import { earlierSettings } from "../../core/state/accepted.js";
import { dirIn, type Layout } from "../../core/state/layouts.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { findEntries, isRegularFile, MODE, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import {
  formatSorted,
  GITMODULES,
  readGitmodules,
  settingOf,
  type Submodule,
} from "../../lib/gitmodules/gitmodules.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { joinPath } from "../../lib/text/paths.js";
import type { CheckedCommits } from "./check-commits.js";
import type { CheckedSource, Checker } from "./checker.js";
import { baseOf } from "./claims.js";
import { expectedPath } from "./expected-files.js";
import { expectedSubmodules } from "./expected-submodules.js";
import type { GeneratedCommit } from "./generated-commits.js";
import { ownerOfPath } from "./path-owners.js";

type Blob = string | undefined;

/** In each new commit, the root `.gitmodules` must list the submodules of its own source, and otherwise be as in its base. */
export class GitmodulesCheck {
  readonly #parsed = new Map<Blob, readonly Submodule[]>([[undefined, []]]);

  constructor(private readonly checker: Checker) {}

  async checkImages({ checked, claims }: CheckedCommits): Promise<void> {
    const { checker } = this;
    const { git, config, name } = checked.source;
    const images = claims.filter(({ image }) => image);
    const bases = images.map((claim) => baseOf(checker, claim));
    const inSource = await blobsIn(
      git,
      images.map(({ sourceTree }) => sourceTree),
    );
    const inImage = await blobsIn(
      checker.output,
      images.map(({ id }) => id),
    );
    const inBase = await blobsIn(checker.output, bases);
    // Where rules drop the file itself, commits with equal files can differ in it, and then share one version's entries.
    const versions = [...new Set(inSource)];
    const sizes = await describeObjects(
      git,
      versions.flatMap((blob) => blob ?? []),
    );
    const isStripped = sizes.some(
      (blob) => blob && (config.stripBlobIds.has(blob.id) || blob.size > (config.stripBlobsBiggerThan ?? Infinity)),
    );
    const mayShareVersions =
      isStripped || (hasPathRules(config.paths) && expectedPath(GITMODULES, config.paths) === undefined);
    if (mayShareVersions && versions.length > 1)
      checker.skip(checked, "which version of its .gitmodules each commit has in the root file");

    const seen = new Set<string>();
    for (const [index, { id, image }] of images.entries()) {
      const run = image?.entry.run ?? 0;
      const key = [
        inSource[index],
        inImage[index],
        inBase[index],
        run,
        checker.layouts.hasMoves && bases[index],
      ].join();
      if (seen.has(key)) continue;
      seen.add(key);
      const layout = checker.layoutIn(run, id);
      let listsOwn = false;
      for (const version of mayShareVersions ? versions : [inSource[index]])
        listsOwn ||= await this.#listsOwn(checked, version, inImage[index], layout, run);
      if (!listsOwn || !(await this.#keepsOthers([name], inBase[index], inImage[index], layout))) this.#fault(id, name);
    }
  }

  async checkGenerated(
    { id, run, takes }: GeneratedCommit,
    base: string | undefined,
    sources: readonly CheckedSource[],
  ): Promise<void> {
    const { output, stored, promises } = this.checker;
    const blob = await fileOf(output, id, GITMODULES);
    const layout = this.checker.layoutIn(run);
    if (
      !(await this.#keepsOthers(
        takes.map(({ name }) => name),
        await fileOf(output, base, GITMODULES),
        blob,
        layout,
      ))
    )
      this.#fault(id);

    // A three-way merge may have the entries of either side, or some of each.
    const mayBeThreeWay = this.checker.quirks(run).mergedWholeTrees
      ? base !== undefined
      : stored.state.runs[run]?.merges?.some((merge) => merge.id === id);
    for (const { name, from, isCertain, commit } of takes) {
      const checked = sources.find(({ source }) => source.name === name);
      if (commit) {
        // What cannot be compared here is listed with the source's files.
        if (!checked?.raw.commits.has(commit) || earlierSettings(checked.record, run)) continue;
        const [own] = await blobsIn(checked.source.git, [checked.raw.commits.get(commit)!.tree]);
        if (!(await this.#listsOwn(checked, own, blob, layout, run))) this.#fault(id, name);
        continue;
      }
      const ownIn = async (file: Blob): Promise<string> =>
        formatSorted(
          (await this.#read(output, file))
            .filter((entry) => this.#ownerOf(entry, layout) === name)
            .map(this.#comparable),
        );
      const sides = [...from, ...(mayBeThreeWay || !isCertain ? [base] : [])];
      const versions = new Set<string>();
      let isRight = false;
      for (const side of sides) {
        const [file] = await blobsIn(output, [side]);
        if (promises.keepsHashes && stored.maps.sourcesWith(side).includes(name))
          isRight ||= !checked || (await this.#listsOwn(checked, file, blob, layout, run));
        else versions.add(await ownIn(file));
      }
      if (isRight || versions.has(await ownIn(blob))) continue;
      if (mayBeThreeWay && versions.size > 1)
        this.checker.notCompared.add(
          `${name}: submodule entries that changed in both the monorepo and the source, which git merged`,
        );
      else this.#fault(id, name);
    }
  }

  /** Whether a root file lists, for this source, exactly the submodules of its own file. */
  async #listsOwn(
    checked: CheckedSource,
    sourceBlob: Blob,
    rootBlob: Blob,
    layout: Layout,
    run: number,
  ): Promise<boolean> {
    const { checker } = this;
    // With a hook, commits with equal files can differ in whether they had the file, and then share one version's entries.
    const hasHook = checked.record.hooks.some((hook) => hook === "filename" || hook === "blob");
    if (hasHook && !sourceBlob) return true;
    const lists = await expectedSubmodules(checked, sourceBlob, checker.quirks(run), (blob) =>
      this.#read(checked.source.git, blob),
    );
    if (!lists) {
      checker.skip(checked, "its entries in the root .gitmodules, which a hook or replaceText adds to, drops or moves");
      return true;
    }
    const actual = (await this.#read(checker.output, rootBlob)).filter(
      (entry) => this.#ownerOf(entry, layout) === checked.source.name,
    );
    return lists.some((listed) => this.#isSameList(checked, listed, actual, layout));
  }

  #isSameList(
    { source }: CheckedSource,
    listed: readonly Submodule[],
    actual: readonly Submodule[],
    layout: Layout,
  ): boolean {
    const { config, name } = source;
    const expected = listed.flatMap((entry) => {
      const written = settingOf(entry, "path") ?? "";
      const kept = hasPathRules(config.paths) ? expectedPath(written, config.paths) : written;
      const path = kept === undefined ? undefined : joinPath(dirIn(layout, name), kept.replace(/^\.\/|\/+$/g, ""));
      // An entry without a path keeps none, and so lies at the root.
      return path !== undefined && ownerOfPath(layout, settingOf(entry, "path") === undefined ? "" : path) === name
        ? { entry, path }
        : [];
    });
    const isSameValue = (key: string, before: string, after: string, path: string): boolean => {
      if (key === "path") return after === path;
      const relative = key === "url" ? /^(?:\.\.?\/)+(.*)$/s.exec(before)?.[1] : undefined;
      return relative === undefined
        ? after === (key === "url" ? withoutCredentials(before) : before)
        : after.endsWith(relative);
    };
    const isListed = ({ entry, path }: (typeof expected)[number]): boolean =>
      actual.some(
        (other) =>
          [`${name}/${entry.name}`, entry.name].includes(other.name) &&
          other.settings.length === entry.settings.length &&
          entry.settings.every(
            ([key, value], at) =>
              other.settings[at]?.[0] === key && isSameValue(key, value, other.settings[at][1], path),
          ),
      );
    return expected.length === actual.length && expected.every(isListed);
  }

  async #keepsOthers(owners: readonly string[], baseBlob: Blob, rootBlob: Blob, layout: Layout): Promise<boolean> {
    const othersIn = async (blob: Blob): Promise<string> =>
      formatSorted(
        (await this.#read(this.checker.output, blob)).filter(
          (entry) => !owners.includes(this.#ownerOf(entry, layout) ?? ""),
        ),
      );
    return baseBlob === rootBlob || (await othersIn(baseBlob)) === (await othersIn(rootBlob));
  }

  /** An entry of a source whose folder has moved may have any of its paths, and is known by its name. */
  #ownerOf(entry: Submodule, layout: Layout): string | undefined {
    const moved = this.checker.stored.state.sources.find(
      ({ name, moves }) => moves.length > 0 && entry.name.startsWith(`${name}/`),
    );
    return moved?.name ?? ownerOfPath(layout, settingOf(entry, "path") ?? "");
  }

  readonly #comparable = (entry: Submodule): Submodule =>
    this.checker.layouts.hasMoves ? { ...entry, settings: entry.settings.filter(([key]) => key !== "path") } : entry;

  async #read(git: Git, blob: Blob): Promise<readonly Submodule[]> {
    const entries = this.#parsed.get(blob) ?? ((blob && (await readGitmodules(git, blob))) || []);
    this.#parsed.set(blob, entries);
    return entries;
  }

  #fault(commit: string, repo?: string): void {
    this.checker.fault({
      repo,
      commit,
      path: GITMODULES,
      message: `commit ${commit} has the wrong submodules in the root ${GITMODULES}`,
    });
  }
}

/** The `.gitmodules` at the root of each commit or tree. Git's own lookup would miss it in a tree that is not sorted. */
async function blobsIn(git: Git, roots: readonly (string | undefined)[]): Promise<Blob[]> {
  const treeOf = (root: string): string => `${root}^{tree}`;
  const found = await findEntries(
    git,
    roots.flatMap((root) => (root ? treeOf(root) : [])),
    [GITMODULES],
  );
  return roots.map((root) => root && found.get(treeOf(root))?.find(isBlob)?.id);
}

function isBlob(entry: TreeEntry): boolean {
  return isRegularFile(entry) || entry.mode === MODE.link;
}
