// Each commit gets a replacement that has its submodules' files, and their commits as further parents. Everything after this
// reads the replacements under the commits' own ids, as it does with git's replace refs.

import { changedSettings, type InlinedSubmodules, type OpenedSource } from "../../core/model/source.js";
import { importedTipOf } from "../../core/state/state.js";
import { findBaseUrl } from "../../core/submodules/urls.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { ancestorsOf, Ancestry } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { formatCount, quote, shortHash } from "../../lib/text/display.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { replaceIssueReferences } from "../../stages/filter/issue-references.js";
import type { FetchOptions } from "./fetch-source.js";
import { findPins, isInlined, type LostPin, type Pins } from "./find-pins.js";
import { CommitInliner } from "./inline-commits.js";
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

/** It throws if the tip of the default branch would keep a link, or a link would replace inlined files. */
function explainLostPins(
  source: OpenedSource,
  { links, lost }: Pins,
  failures: ReadonlyMap<string, string>,
): Warning[] {
  const { name, tip, config, previous } = source;
  const atTip = new Set([tip]);
  for (const id of atTip) for (const { pin } of links.get(id) ?? []) atTip.add(pin);
  const causes = Array.from(
    failures,
    ([url, cause]) => ` ${url} could not be cloned: ${cause.replace(/\.?$/, ".")}`,
  ).join("");
  const step = (path: string): string =>
    `If another repository has it, name that with "submoduleUrls": {${quote(path)}: "<URL or path>"}`;
  // A tip that is imported already is not read again, unless the rules have changed.
  const isSettled = previous && importedTipOf(previous.record) === tip && changedSettings(source).length === 0;
  const blocking = lost.find(({ commit, kind }) => atTip.has(commit) && kind !== "known" && !isSettled);
  if (blocking)
    throw new MergeReposError(
      "source",
      `its default branch pins ${quote(blocking.path)} to ${blocking.pin}, which no repository of that submodule has.${causes}\n${step(blocking.path)}. Or push that commit to the submodule, move the pin, or make "submodules" a list without that path.`,
    );
  // With a link in their place, the commit would delete the files that its parent has.
  const gone = lost.find(({ pin, kind }) => kind === "new" && previous?.map.has(pin));
  if (gone)
    throw new MergeReposError(
      "source",
      `its new commit ${shortHash(gone.commit)} pins ${quote(gone.path)} to ${gone.pin}, which an earlier run has inlined, and which no repository of that submodule has any more.${causes}\n${step(gone.path)}; any checkout of that pin will do. Or leave the commit's ref out with "branches" or "tags".`,
    );
  const fresh = lost.filter(({ kind }) => kind === "new");
  const [first] = fresh;
  const count = `${formatCount(new Set(fresh.map(({ commit }) => commit)).size, "commit keeps", "commits keep")} a submodule's link, as ${formatCount(new Set(fresh.map(({ pin }) => pin)).size, "pin exists", "pins exist")} nowhere`;
  const seen = [...[...links.values()].flat(), ...lost].map(({ path }) => path);
  const unused =
    previous || typeof config.submodules === "string"
      ? []
      : config.submodules.filter((folder) => !seen.some((path) => isWithin(path, folder)));
  return [
    ...(first
      ? [
          warning(
            "missing-pins",
            `${count}: for example, ${shortHash(first.commit)} pins ${quote(first.path)} to ${first.pin}.${causes} ${step(first.path)}, before those commits are imported.`,
            name,
          ),
        ]
      : []),
    ...unused.map((path) =>
      warning("unused-rule", `"submodules" names ${quote(path)}, where no commit has a submodule.`, name),
    ),
  ];
}
