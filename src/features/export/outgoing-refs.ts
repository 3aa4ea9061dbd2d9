import type { RepoConfig } from "../../core/config/config.js";
import { isBeside } from "../../core/state/claimed-refs.js";
import { usualName } from "../../core/state/server-refs.js";
import type { RawTag } from "../../lib/git/format/headers.js";
import { readRefTargets } from "../../lib/git/refs/ref-targets.js";
import { HEADS, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { byName, mustGet } from "../../lib/maps.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { Monorepo } from "./monorepo.js";

/** A branch or tag of the monorepo that goes to a folder's repository. */
export interface OutgoingRef {
  readonly kind: "default" | "shared" | "tag";
  /** Its names in the monorepo and in that repository. */
  readonly from: string;
  readonly to: string;
  /** The commit that it leads to. A tag of a tree or a blob has none. */
  readonly tip: string | undefined;
  readonly tag?: Readonly<RawTag>;
}

/** The default branch, which goes to `branch`; then the shared branches; then the tags that people made with the repo's prefix. */
export async function listOutgoingRefs(monorepo: Monorepo, repo: RepoConfig, branch: string): Promise<OutgoingRef[]> {
  const { config, git, refs, head, stored } = monorepo;
  const main = HEADS + config.defaultBranch;
  const isPeoples = (ref: string): boolean =>
    usualName(ref) === ref && !isBeside(ref) && !ref.startsWith(`${HEADS}merge-repos/`);
  const imported = new Set(stored?.refs.flatMap(({ to, shared }) => (shared ? [] : to)));
  const shared = [...refsUnder(refs, HEADS)].filter(
    ([ref]) =>
      ![main, branch, HEADS + monorepo.pullRequest?.branch].includes(ref) &&
      isPeoples(ref) &&
      !imported.has(ref) &&
      config.isSharedBranch(shortRef(ref)) &&
      repo.takesBranch(shortRef(ref)),
  );
  const tags = [...refsUnder(refs, TAGS)].flatMap(([from, id]) => {
    const name = isPeoples(from) && !imported.has(from) ? oldTagName(monorepo, repo, shortRef(from)) : undefined;
    return name ? { from, to: TAGS + name, id } : [];
  });
  const targets = await readRefTargets(
    git,
    tags.map(({ id }) => id),
  );
  return [
    { kind: "default", from: main, to: branch, tip: head },
    ...shared.map(([ref, tip]): OutgoingRef => ({ kind: "shared", from: ref, to: ref, tip })),
    ...tags.map(({ from, to, id }): OutgoingRef => {
      const target = mustGet(targets.peeled, id);
      return {
        kind: "tag",
        from,
        to,
        tip: target.type === "commit" ? target.id : undefined,
        tag: targets.tags.get(id),
      };
    }),
  ];
}

/** The name that an import would turn into `name`. The tag must have the repo's prefix, and no other repo's that is as long. */
function oldTagName({ config, stored }: Monorepo, repo: RepoConfig, name: string): string | undefined {
  const own = matchTemplate(repo, name);
  if (!own) return undefined;
  const others = [...byName([...config.sources, ...config.exports]).values()].filter(
    (other) => other.name !== repo.name,
  );
  if (others.some((other) => (matchTemplate(other, name)?.marked ?? 0) >= own.marked)) return undefined;
  // {version} forgets the "v", so the source's other tags decide.
  const versions = stored?.source(repo.name)?.refs.flatMap(({ from }) => /^refs\/tags\/v?\d/.exec(from) ?? []) ?? [];
  const usesV = versions.filter((start) => start.includes("/v")).length * 2 >= versions.length;
  return (usesV ? [`v${own.tag}`, own.tag] : [own.tag, `v${own.tag}`]).find((tag) => repo.tagName(tag) === name);
}

/** `marked` is how much of the name the repo's template has added. */
function matchTemplate(repo: RepoConfig, name: string): { tag: string; marked: number } | undefined {
  const old = repo.refTemplates.tagRename?.split(":")[0] ?? "";
  const [prefix = "", suffix = ""] = repo.tagName(`${old}\0`).split("\0");
  const marked = prefix.length + suffix.length;
  const isMatch = marked > 0 && marked < name.length && name.startsWith(prefix) && name.endsWith(suffix);
  return isMatch ? { tag: old + name.slice(prefix.length, name.length - suffix.length), marked } : undefined;
}
