// Each commit gets a replacement that has its submodules' files, and their commits as further parents. Everything after this
// reads the replacements under the commits' own ids, as it does with git's replace refs.

import type { InlinedSubmodules, OpenedSource } from "../../core/model/source.js";
import { findBaseUrl } from "../../core/submodules/urls.js";
import type { WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { ancestorsOf, Ancestry } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { joinPath } from "../../lib/text/paths.js";
import { replaceIssueReferences } from "../../stages/filter/issue-references.js";
import type { FetchOptions } from "./fetch-source.js";
import { findPins, isInlined, type LostPin, type Pins } from "./find-pins.js";
import { CommitInliner } from "./inline-commits.js";
import { explainLostPins } from "./lost-pins.js";
import { warnOfOuterAttributes } from "./outer-attributes.js";
import { findLinks } from "./submodule-links.js";
import { SubmoduleRepositories } from "./submodule-repositories.js";

type Placements = InlinedSubmodules["placements"];

export async function inlineSubmodules(
  source: OpenedSource,
  options: Omit<FetchOptions, "pullRequests">,
): Promise<WithWarnings & { source: OpenedSource }> {
  const { config, git, repository, previous } = source;
  if (config.submodules === "keep") return { source, warnings: [] };
  const repositories = new SubmoduleRepositories(source, options);
  const anyRelative = [{ name: "", settings: [["url", "./"] as const] }];
  const { baseUrl } = await findBaseUrl(config, repository.kind === "local" ? repository.git : undefined, anyRelative);
  const pins = await findPins(source, repositories, baseUrl);
  const warnings = explainLostPins(source, pins, repositories.failures);
  const { paths, placements } = placeCommits(pins, previous?.record.inlined?.placements ?? []);

  const inliner = new CommitInliner(git, (id) => pins.links.get(id) ?? []);
  const replacements = new Map<string, string>();
  for (const [id, parents] of linkHistories(pins)) {
    const path = paths.get(id);
    const edit = path === undefined ? undefined : qualifier(config.issueReferences, mustGet(pins.urls, id));
    if (path !== undefined || pins.links.has(id)) replacements.set(id, await inliner.replace(id, parents, path, edit));
  }
  await inliner.trees.batch.flush();

  const pinsOf = (kind: LostPin["kind"]): Set<string> =>
    new Set(pins.lost.flatMap((lost) => (lost.kind === kind ? lost.pin : [])));
  const inlined: InlinedSubmodules = {
    commits: new Set(pins.reached.keys()),
    placements,
    missing: pinsOf("new"),
    vanished: pinsOf("vanished"),
    repositories: repositories.opened,
    async replace(view, commits) {
      const links = await findLinks(
        view,
        commits.filter((id) => !pins.own.has(id)),
      );
      const isWanted = ({ path, pin }: { path: string; pin: string }): boolean =>
        isInlined(source, path) && (pins.reached.has(pin) || pins.own.has(pin));
      const further = new CommitInliner(view, (id) => pins.links.get(id) ?? links.get(id)?.filter(isWanted) ?? []);
      const all = new Map(replacements);
      for (const id of links.keys()) all.set(id, await further.replace(id, undefined));
      await further.trees.batch.flush();
      return all;
    },
  };
  const result = { ...source, replacements, inlined };
  return { source: result, warnings: [...warnings, ...(await warnOfOuterAttributes(result, pins))] };
}

/** A commit of a submodule has one image, and so one path: that of the first pin which reaches it. Earlier runs have decided for theirs. */
function placeCommits(
  { own, reached, links }: Pins,
  recorded: Placements,
): { paths: Map<string, string>; placements: Placements } {
  const paths = new Map<string, string>();
  const place = (path: string, pins: readonly string[]): string[] => {
    const added = ancestorsOf(reached, pins, (id) => paths.has(id));
    for (const id of added) paths.set(id, path);
    return [...reached.keys()].filter((id) => added.has(id));
  };
  for (const { path, pins } of recorded) place(path, pins);
  const placements = [...recorded];
  const earlier = [...groupBy(paths, ([, path]) => path)].map(([prefix, group]) => ({
    prefix,
    commits: group.map(([id]) => id),
  }));
  const queue = [{ prefix: "", commits: [...own.keys()] }, ...earlier];
  for (const { prefix, commits } of queue)
    for (const [path, group] of groupBy(
      commits.flatMap((id) => links.get(id) ?? []),
      (link) => joinPath(prefix, link.path),
    )) {
      const added = place(
        path,
        group.map(({ pin }) => pin),
      );
      if (added.length === 0) continue;
      const parents = new Set(added.flatMap((id) => mustGet(reached, id).parents));
      placements.push({ path, pins: added.filter((id) => !parents.has(id)).sort() });
      queue.push({ prefix: path, commits: added });
    }
  return { paths, placements };
}

/** Each commit's parents, and then the pins that it is the first to have in its history. Parents come first. */
function linkHistories({ own, reached, links }: Pins): Map<string, string[]> {
  const ancestry = new Ancestry(new Map());
  const linked = new Map<string, string[]>();
  // A submodule may share commits with the source, where they have their files at the root.
  const parentsOf = (id: string): readonly string[] =>
    own.get(id)?.parents ?? mustGet(reached, id).parents.filter((parent) => reached.has(parent));
  const pinsOf = (id: string): string[] => (links.get(id) ?? []).flatMap(({ pin }) => (reached.has(pin) ? pin : []));
  for (const stack = [...own.keys()].reverse(); stack.length > 0;) {
    const id = stack.at(-1)!;
    const waiting = [...parentsOf(id), ...pinsOf(id)].filter((each) => !linked.has(each));
    stack.push(...waiting);
    if (waiting.length > 0 || linked.has(stack.pop()!)) continue;
    const parents = [...parentsOf(id)];
    const inherited = new Set(parents.flatMap(pinsOf));
    for (const pin of pinsOf(id))
      if (!inherited.has(pin) && !parents.some((parent) => ancestry.reaches(parent, pin))) parents.push(pin);
    ancestry.add(id, parents);
    linked.set(id, parents);
  }
  return linked;
}

/** A submodule's `#12` is its own issue, and not the source's. */
function qualifier(issueReferences: string | undefined, url: string): ((message: string) => string) | undefined {
  if (!issueReferences) return undefined;
  const [, hosted] = /^(?:\w+:\/\/[^/]+\/|[^/]+:)((?:[\w.-]+\/)+[\w.-]+?)(?:\.git)?\/*$/.exec(url) ?? [];
  const name = url
    .replace(/(\/?\.git)?\/*$/, "")
    .split(/[/\\:]/)
    .at(-1)!
    .replace(/[^\w.-]/g, "-");
  const project = hosted ?? issueReferences.replace(/[^/]+$/, name);
  return (message) => replaceIssueReferences(message, (reference) => project + reference);
}
