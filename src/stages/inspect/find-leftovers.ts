import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { type Replacement, rulesForNotes } from "../../core/config/config.js";
import type { FilteredHistory, KeptObjects, RefTarget } from "../../core/model/filtered.js";
import type { Leftover } from "../../core/model/inspection.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { resolveUrl } from "../../core/submodules/urls.js";
import { groupBy } from "../../lib/collections.js";
import { personOf } from "../../lib/git/format/identities.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { settingOf } from "../../lib/gitmodules/gitmodules.js";
import { findLfsPointers } from "../../lib/lfs/pointers.js";
import { lfsObjectPath, lfsStores } from "../../lib/lfs/store.js";
import { measureBlobs, type MeasuredBlob } from "../../lib/survey/measure-blobs.js";
import { toByteString } from "../../lib/text/bytes.js";
import { shortHash } from "../../lib/text/display.js";
import { joinPath, parentFolders } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import {
  afterApplying,
  canMatchPlainText,
  listTextRules,
  type SearchRule,
  searchStream,
  searchTexts,
} from "./leftover-search.js";
import { searchBlobs } from "./search-blobs.js";

interface Scope {
  readonly run: Run;
  readonly source: OpenedSource;
  readonly rules: readonly Replacement[];
}

/** Searches all that a source brings into the output for what any source's `replaceText` matches. */
export async function findLeftovers(
  run: Run,
  source: OpenedSource,
  filtered: FilteredHistory,
  kept: KeptObjects,
): Promise<Leftover[]> {
  const scope = { run, source, rules: listTextRules(run.config.sources) };
  if (scope.rules.length === 0) return [];
  return [
    ...(await searchFiles(scope, kept)),
    ...(await searchPaths(scope, kept)),
    ...(await searchMetadata(scope, filtered)),
    ...(await searchSubmoduleUrls(scope, filtered)),
  ];
}

async function searchFiles(
  scope: Scope,
  { survey, taggedBlobs, scrubbedBlobs, specialFiles }: KeptObjects,
): Promise<Leftover[]> {
  const { run, source, rules } = scope;
  const { git, config, dir } = source;
  const tagged = (await describeObjects(git, taggedBlobs)).flatMap((blob) => (blob ? { ...blob, path: "" } : []));
  const blobs = [...(await measureBlobs(git, survey)), ...tagged];
  const otherPaths = groupBy(survey.otherPaths, ({ id }) => id);
  const found: Leftover[] = [];
  const add = (
    kind: Leftover["kind"],
    { id, path }: Pick<MeasuredBlob, "id" | "path">,
    rule: Replacement | undefined,
  ): void => {
    for (const each of [{ path }, ...(otherPaths.get(id) ?? [])])
      found.push({
        kind,
        place: each.path ? joinPath(dir, each.path) : `the tagged blob ${id}`,
        rule: rule?.where,
        blob: id,
      });
  };
  await searchBlobs(
    git,
    blobs.filter(({ id }) => !scrubbedBlobs.has(id)),
    rules,
    add,
  );
  await searchBlobs(
    git,
    blobs.filter(({ id }) => scrubbedBlobs.has(id)),
    afterApplying(rules, config.replaceText).filter(canMatchPlainText),
    add,
  );
  if (!specialFiles.usesLfs || !config.lfs) return found;

  const stores = [
    join(run.staging.git.dir, "lfs"),
    ...(await lfsStores(source.repository)),
    ...(run.output ? await lfsStores(run.output) : []),
  ];
  for (const { blob, oid, path } of await findLfsPointers(git, blobs)) {
    const file = stores.map((store) => lfsObjectPath(store, oid)).find((each) => existsSync(each));
    const rule = file ? await searchStream(rules, createReadStream(file), git.processes.signal) : undefined;
    if (rule || !file) add(file ? "lfs" : "absentLfs", { id: blob, path }, rule);
  }
  return found;
}

/** A folder that matches stands for all that is in it. */
async function searchPaths(scope: Scope, { survey }: KeptObjects): Promise<Leftover[]> {
  const paths = new Set([...survey.objects, ...survey.otherPaths].map(({ path }) => joinPath(scope.source.dir, path)));
  const found = await searchPlaces(
    scope,
    "path",
    scope.rules,
    [...paths].map((path) => [path, path]),
  );
  const matching = new Set(found.map(({ place }) => place));
  return found.filter(({ place }) => !parentFolders(place).some((folder) => matching.has(folder)));
}

async function searchMetadata(scope: Scope, { commits, movedRefs, notes }: FilteredHistory): Promise<Leftover[]> {
  const { rules, source } = scope;
  const tagsOf = (target: RefTarget | undefined): (RefTarget & { kind: "tag" })[] =>
    target?.kind === "tag" ? [target, ...tagsOf(target.target)] : [];
  const tags = movedRefs.flatMap(({ target }) => tagsOf(target)).map(({ tag }) => tag);
  const messages = [
    ...Array.from(commits.values(), ({ id, message }): Place => [`commit ${shortHash(id)}`, message]),
    ...tags.map(({ name, message }): Place => [`tag ${name}`, message]),
  ];
  const identities = [
    ...[...commits.values()].flatMap(({ author, committer }) => [author, committer]),
    ...tags.map(({ tagger }) => tagger),
  ];
  // The state and the ref map have a ref's old name too, even if the ref was dropped.
  const refs = [
    source.branch,
    ...notes.keys(),
    ...tags.map(({ name }) => name),
    ...movedRefs.flatMap(({ move }) => [move.from, move.to]),
  ].map(shortRef);
  const noteTexts = [...notes.values()].flatMap((list) =>
    Array.from(list, ([id, text]): Place => [`the note on ${shortHash(id)}`, text]),
  );
  const named = (names: readonly string[]): Place[] => Array.from(new Set(names), (name) => [name, name]);
  return [
    ...(await searchPlaces(scope, "message", afterApplying(rules, source.config.replaceMessage), messages)),
    ...(await searchPlaces(scope, "person", rules, named(identities.map(personOf)))),
    ...(await searchPlaces(scope, "ref", rules, named(refs))),
    ...(await searchPlaces(scope, "note", afterApplying(rules, rulesForNotes(source.config)), noteTexts)),
  ];
}

/** A relative URL becomes a full one in the root `.gitmodules`, with text from the source's own URL in it. */
function searchSubmoduleUrls(
  scope: Scope,
  { submodules: { byTree, baseUrl }, dir }: FilteredHistory,
): Promise<Leftover[]> {
  const places = [...new Set(byTree.values())].flat().flatMap((entry): Place[] => {
    const url = settingOf(entry, "url") ?? "";
    const resolved = resolveUrl(baseUrl, url);
    return resolved === url ? [] : [[joinPath(dir, settingOf(entry, "path") ?? ""), resolved]];
  });
  return searchPlaces(scope, "url", scope.rules, places);
}

type Place = [name: string, text: string | Buffer];

async function searchPlaces(
  { source }: Scope,
  kind: Leftover["kind"],
  rules: readonly SearchRule[],
  places: readonly Place[],
): Promise<Leftover[]> {
  const texts = places.map(([, text]) => (typeof text === "string" ? toByteString(text) : text.toString("latin1")));
  const matching = await searchTexts(rules, texts, source.git.processes.signal);
  return matching.flatMap((rule, index) => (rule ? { kind, place: places[index]![0], rule: rule.where } : []));
}
