import type { Config, SourceConfig } from "../../core/config/config.js";
import { selectByName } from "../../core/config/select.js";
import type { Original } from "../../core/model/history.js";
import type { MergedOutput } from "../../core/model/output.js";
import { selectsRef } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import { pathWarning, warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { listRemoteRefs, Remote } from "../../lib/git/network/remote.js";
import { HEADS, listRefs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { formatList, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { ADD_FORGE, type ForgeAddress, locate } from "../forge/forges.js";
import type { OldRepo } from "./model.js";

type Chosen = Pick<OldRepo, "name" | "address" | "entries">;

/** No forge takes fewer digits for a commit. */
const SHORTEST_HASH = 7;

/** The repositories to cut over, and the entries that must be verified first. */
export function chooseOldRepos(
  { sources, forges }: Config,
  monorepo: ForgeAddress,
  only: readonly string[] | undefined,
): WithWarnings & { olds: Chosen[]; entries: SourceConfig[] } {
  const named = new Set(selectByName(sources, only, ' with a "url"'));
  const idOf = ({ forge, path }: ForgeAddress): string => `${forge.url}/${path}`.toLowerCase();
  const groups = groupBy(sources, (source) => {
    const address = locate(forges, source.location);
    return address ? idOf(address) : source;
  });
  const chosen = [...groups].filter(([, entries]) => entries.some((entry) => named.has(entry)));
  const olds = chosen.flatMap(([id, entries]) => {
    const { name, location } = entries[0]!;
    const address = locate(forges, location);
    return address && id !== idOf(monorepo) ? { name, address, entries } : [];
  });
  const fix = `Its "url" must be the repository's address on a forge. ${ADD_FORGE}`;
  if (olds.length === 0) refuse(`No repo is on a known forge, so there is nothing to cut over. ${fix}`);
  const elsewhere = chosen.flatMap(([id]) => (typeof id === "string" ? [] : id.name));
  return {
    olds,
    entries: sources.filter((source) => chosen.some(([, entries]) => entries.includes(source))),
    warnings: elsewhere.map((name) =>
      warning("no-forge", `It is on no known forge, so only its commits have moved. ${fix}`, name),
    ),
  };
}

/** Adds what the check has read of a repository. */
export function withOriginals(old: Chosen, originals: readonly Original[]): OldRepo {
  const own = originals.filter(({ source }) => old.entries.some(({ name }) => name === source.name));
  const starts = new Set(own.flatMap(({ raw }) => Array.from(raw.commits.keys(), (id) => id.slice(0, SHORTEST_HASH))));
  return {
    ...old,
    sources: own.map(({ source }) => source),
    isCommit: (hash) => starts.has(hash.slice(0, SHORTEST_HASH)),
  };
}

/** Why an old repository goes on being used, if it does. */
export function reasonToKeep({ entries }: Pick<OldRepo, "entries">): string | undefined {
  if (entries.some(({ readTarget }) => readTarget)) return 'it has "exportTo"';
  if (entries.some(({ paths }) => paths.subdirectory !== "" || paths.include))
    return "the config takes only a part of its files";
  return undefined;
}

/** Names the branches and tags that the config leaves out. */
export async function warnOfRefsLeftOut({ name, sources }: OldRepo): Promise<Warning[]> {
  const all = sources[0] ? refsUnder((await listRefs(sources[0].repository.git)).refs, HEADS, TAGS) : [];
  const left = [...all].flatMap(([ref]) => (sources.some(({ refs }) => refs.has(ref)) ? [] : shortRef(ref)));
  return pathWarning(
    "left-behind",
    left,
    (list) => `The config leaves out ${list}, which will be only in the old repository.`,
    name,
  );
}

/** Throws if a branch, a tag or a pull request has moved since it was verified. */
export async function requireNoNewCommits(
  old: OldRepo,
  { session, output }: { session: Session; output: MergedOutput },
  outcome: string,
): Promise<void> {
  const { name, entries, sources } = old;
  const { location } = entries[0]!;
  const remote = new Remote(location.url, { ...session.remote, secrets: location.secrets });
  const configs = sources.length > 0 ? sources.map(({ config }) => config) : entries;
  const arrived = [...(await listRemoteRefs(remote, output.git.dir))].filter(([ref, id]) => {
    const verified = sources.flatMap(({ refs }) => refs.get(ref) ?? []);
    if (verified.length > 0) return verified.some((each) => each !== id);
    return (ref.startsWith(HEADS) || ref.startsWith(TAGS)) && configs.some((config) => selectsRef(config, ref));
  });
  if (arrived.length === 0) return;
  const list = formatList(
    arrived.map(([ref, id]) => `${shortHash(id)} on ${shortRef(ref)}`),
    20,
  );
  throw new MergeReposError(
    "refused",
    `${name}: new commits arrived during the cut-over: ${list}. ${outcome} Run "merge-repos sync", and then this command again.`,
    { repo: name, arrived: arrived.map(([ref, commit]) => ({ ref, commit })) },
  );
}
