import { existsSync } from "node:fs";
import type { Config, ExportConfig } from "../../core/config/config.js";
import { cacheKey } from "../../core/config/location.js";
import type { LoadedHooks } from "../../core/hooks/load-hooks.js";
import { type OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { HEADS, listRefs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import type { OnStep } from "../../lib/progress.js";
import { countReappearances } from "../../stages/compare/moved-folder.js";
import { fetchSource } from "../sources/fetch-source.js";
import { openOneSource } from "../sources/open-sources.js";
import { findExports } from "./find-exports.js";
import type { Monorepo } from "./monorepo.js";
import { openPair, type Pair, type Target } from "./pair.js";

/** An entry of the config with its source and its target on this machine. */
export interface OpenedExport {
  readonly repo: ExportConfig;
  readonly source: OpenedSource | undefined;
  readonly target: Target;
}

export interface ExportContext {
  readonly config: Config;
  readonly session: Session;
  readonly stored: StateIndex | undefined;
  readonly hooks: LoadedHooks;
}

/** Clones or opens the repository that a folder goes to. Usually that is its source, which is then fetched once. */
export async function openExport(
  repo: ExportConfig,
  context: ExportContext,
  onStep: OnStep,
  opened?: OpenedSource,
): Promise<OpenedExport> {
  const { config, session } = context;
  const location = repo.readTarget();
  const folder = `export-${config.exports.indexOf(repo)}`;
  const sourceConfig = config.sources.find(({ name }) => name === repo.name);
  const source = opened ?? (sourceConfig && (await openOneSource(sourceConfig, context, onStep, folder)).source);
  if (location.local && ![location.url, `${location.url}.git`].some((path) => existsSync(path)))
    refuse(
      `${location.displayUrl} does not exist. Create it with "git init --bare"; relative paths start at the config's folder.`,
    );
  const options = {
    ...session.remote,
    scratch: session.path("targets", folder),
    cacheDir: config.cacheDir,
    pullRequests: [],
  };
  const repository = source && isSource(repo) ? source.repository : await fetchSource(location, options);
  if (repository.kind === "bundle" || repository.kind === "stream")
    refuse('"exportTo" names a file, and git cannot push to that. Name a repository.');
  const { refs, head } = await listRefs(repository.git);
  const branch = source?.branch ?? (repo.branch ? HEADS + repo.branch : (head ?? HEADS + config.defaultBranch));
  return { repo, source, target: { repository, refs: refsUnder(refs, HEADS, TAGS), branch } };
}

/** Whether `exportTo` names the source itself, whatever credentials either has. */
export function isSource({ location, readTarget }: ExportConfig): boolean {
  return location !== undefined && cacheKey(location.url) === cacheKey(readTarget().url);
}

/** Like `openPair`. No state tells where a folder that was born in the monorepo has been, so its moves are looked for if need be. */
export async function pairUp(
  monorepo: Monorepo,
  session: Session,
  opened: OpenedExport,
  formerDirs: readonly string[] = [],
): Promise<Pair> {
  const pair = await openPair(monorepo, session, opened, formerDirs);
  const current = opened.target.refs.get(opened.target.branch);
  if (opened.source || !current || (await findExports(pair, [current])).has(current)) return pair;
  const { git } = monorepo;
  const first = [...pair.steps.values()].find(({ tree }) => tree !== undefined);
  const before = first && monorepo.graph.get(first.id)?.parents[0];
  if (!first || !before) return pair;
  const paths = new Set((await listFiles(git, `${first.id}:${first.dir}`)).map(({ name }) => name));
  const [[former, count] = ["", 0]] = await countReappearances(git, first.id, before, paths);
  return count * 2 > paths.size && !formerDirs.includes(former)
    ? pairUp(monorepo, session, opened, [former, ...formerDirs])
    : pair;
}
