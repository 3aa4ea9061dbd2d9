import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { groupBy } from "../../collections.js";
import { type Replacement, rulesForNotes } from "../../config/config.js";
import { personOf } from "../../git/people.js";
import { describeObjects } from "../../git/read-objects.js";
import { readTexts } from "../../git/read-texts.js";
import { findLfsPointers } from "../../lfs/pointers.js";
import { lfsObjectPath, lfsStores } from "../../lfs/store.js";
import type { FilteredHistory, KeptObjects, RefTarget } from "../../model/filtered.js";
import type { Leftover } from "../../model/inspection.js";
import type { Run } from "../../model/run.js";
import type { OpenedSource } from "../../model/source.js";
import { type MeasuredBlob, measureBlobs } from "../../survey/measure-blobs.js";
import { toByteString } from "../../text/bytes.js";
import { shortHash } from "../../text/display.js";
import { joinPath, parentFolders } from "../../text/paths.js";
import { shortRef } from "../../text/ref-name.js";
import { listTextRules, searchStream, searchTexts, withoutRules } from "./leftover-search.js";

/** A larger file is searched piece by piece. */
const MAX_WHOLE_BYTES = 4 * 1024 * 1024;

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
      found.push({ kind, place: each.path ? joinPath(dir, each.path) : `the tagged blob ${id}`, rule: rule?.where });
  };
  await searchBlobs(
    scope,
    blobs.filter(({ id }) => !scrubbedBlobs.has(id)),
    rules,
    add,
  );
  await searchBlobs(
    scope,
    blobs.filter(({ id }) => scrubbedBlobs.has(id)),
    withoutRules(rules, config.replaceText),
    add,
  );
  if (!specialFiles.usesLfs || !config.lfs) return found;

  const stores = [
    join(run.staging.git.dir, "lfs"),
    ...(await lfsStores(source.origin)),
    ...(run.output ? await lfsStores(run.output) : []),
  ];
  for (const { blob, oid, path } of await findLfsPointers(git, blobs)) {
    const file = stores.map((store) => lfsObjectPath(store, oid)).find((each) => existsSync(each));
    const rule = file ? await searchStream(rules, createReadStream(file), git.processes.signal) : undefined;
    if (rule || !file) add(file ? "lfs" : "absentLfs", { id: blob, path }, rule);
  }
  return found;
}

async function searchBlobs(
  { source: { git } }: Scope,
  blobs: readonly MeasuredBlob[],
  rules: readonly Replacement[],
  onMatch: (kind: "binary" | "text", blob: MeasuredBlob, rule: Replacement) => void,
): Promise<void> {
  if (rules.length === 0) return;
  const { signal } = git.processes;
  const kindOf = (start: string): "binary" | "text" => (start.slice(0, 8192).includes("\0") ? "binary" : "text");
  const small = new Map(blobs.filter(({ size }) => size <= MAX_WHOLE_BYTES).map((blob) => [blob.id, blob]));
  await readTexts(git, [...small.keys()], async (batch) => {
    const matching = await searchTexts(
      rules,
      batch.map(({ bytes }) => bytes),
      signal,
    );
    for (const [index, { id, bytes }] of batch.entries())
      if (matching[index]) onMatch(kindOf(bytes), small.get(id)!, matching[index]);
  });
  for (const blob of blobs.filter(({ id }) => !small.has(id))) {
    let start = "";
    const chunks = async function* (): AsyncGenerator<Buffer> {
      for await (const chunk of git.stream(["cat-file", "blob", blob.id])) {
        if (start.length < 8192) start += chunk.toString("latin1");
        yield chunk;
      }
    };
    const rule = await searchStream(rules, chunks(), signal);
    if (rule) onMatch(kindOf(start), blob, rule);
  }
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
  const refs = [source.branch, ...notes.keys(), ...movedRefs.flatMap(({ move }) => [move.from, move.to])].map(shortRef);
  const noteTexts = [...notes.values()].flatMap((list) =>
    Array.from(list, ([id, text]): Place => [`the note on ${shortHash(id)}`, text]),
  );
  const named = (names: readonly string[]): Place[] => Array.from(new Set(names), (name) => [name, name]);
  return [
    ...(await searchPlaces(scope, "message", withoutRules(rules, source.config.replaceMessage), messages)),
    ...(await searchPlaces(scope, "person", rules, named(identities.map(personOf)))),
    ...(await searchPlaces(scope, "ref", rules, named(refs))),
    ...(await searchPlaces(scope, "note", withoutRules(rules, rulesForNotes(source.config)), noteTexts)),
  ];
}

type Place = [name: string, text: string | Buffer];

async function searchPlaces(
  { source }: Scope,
  kind: Leftover["kind"],
  rules: readonly Replacement[],
  places: readonly Place[],
): Promise<Leftover[]> {
  const texts = places.map(([, text]) => (typeof text === "string" ? toByteString(text) : text.toString("latin1")));
  const matching = await searchTexts(rules, texts, source.git.processes.signal);
  return matching.flatMap((rule, index) => (rule ? { kind, place: places[index]![0], rule: rule.where } : []));
}
