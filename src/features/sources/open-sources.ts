import type { Config, SourceConfig } from "../../core/config/config.js";
import { type LoadedHooks, NO_HOOKS } from "../../core/hooks/load-hooks.js";
import type { OpenedSource, PreviousImport } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import type { ObjectFormat } from "../../lib/git/format/object-id.js";
import type { OnStep } from "../../lib/progress.js";
import { formatList, quote } from "../../lib/text/display.js";
import { withOpenPullRequests } from "../forge/open-pull-requests.js";
import { inlineSubmodules } from "./inline-submodules.js";
import { type OpenOptions, openSource } from "./open-source.js";
import type { Listings } from "./unmoved-sources.js";
import { warnOfUnusedPatterns } from "./unused-patterns.js";

export interface OpenedSources extends WithWarnings {
  /** In the order of the config. Empty sources are left out, with a warning. */
  readonly sources: readonly OpenedSource[];
  /** The hash function that they all use. */
  readonly format: ObjectFormat;
}

/** Clones or opens every source. `stored` is the output's state, if it has one. */
export async function openSources(
  written: Config,
  session: Session,
  stored?: StateIndex,
  hooks: LoadedHooks = NO_HOOKS,
  listings?: Listings,
): Promise<OpenedSources> {
  const { remote, processes, onRateLimit } = session;
  const config = await withOpenPullRequests(written, {
    signal: processes.signal,
    timeout: remote.timeout,
    onRateLimit,
  });
  if (config.sources.length === 0)
    throw new MergeReposError(
      "config",
      'No repo has a "url", so there is nothing to import. Only "export" has a use for this config.',
    );
  for (const source of config.sources) if (!previousImport(stored, source.name)) requireOneLinePrefix(source);
  const results = await session.forEachSource("clone", config.sources, (sourceConfig, onStep, index) =>
    openOneSource(sourceConfig, { config, session, stored, hooks, listings }, onStep, String(index)),
  );

  const opened = results.filter((result) => result.source !== undefined);
  const sources = opened.map(({ source }) => source);
  const message =
    'An earlier release applied its renames of whole numbers, such as "2023", before the others, and this output keeps that order. Move them to the front of "rename", so that the config says what happens.';
  const reordered = sources.flatMap((source) =>
    config.sources.includes(source.config) ? [] : warning("rename-order", message, source.name),
  );
  const warnings = [
    ...results.flatMap((result) => result.warnings),
    ...reordered,
    ...warnOfUnusedPatterns(config, opened),
  ];
  return { sources, format: commonFormat(sources), warnings };
}

/** `folder` is a name in the scratch folder that no other source has. */
export async function openOneSource(
  sourceConfig: SourceConfig,
  {
    config,
    session,
    stored,
    hooks,
    listings,
  }: { config: Config; session: Session; stored?: StateIndex; hooks: LoadedHooks; listings?: Listings },
  onStep: OnStep,
  folder: string,
): Promise<NonNullable<Awaited<ReturnType<typeof openSource>>> | (WithWarnings & { source: undefined })> {
  const { name, location } = sourceConfig;
  const previous = previousImport(stored, name);
  onStep(location.local ? "opening" : "cloning");
  const options: OpenOptions = {
    ...session.remote,
    scratch: session.path("sources", folder),
    cacheDir: config.cacheDir,
    hooks,
    previous,
    listed: listings?.get(name),
    onProgress: (done, total) => onStep("cloning", done, total),
    onSilence: (silence) => session.remote.onSilence?.({ ...silence, repo: name }),
    onRetry: () => onStep("network error, trying again"),
  };
  const opened = await openSource(asImported(sourceConfig, previous), options);
  if (!opened && previous)
    throw new MergeReposError(
      "refused",
      "it is empty now, but had commits before. Correct its URL, or take it out of the config.",
    );
  if (!opened) return { source: undefined, warnings: [warning("empty", "It has no commits, and is skipped.", name)] };
  const { source, warnings } = await inlineSubmodules(opened.source, options);
  return { ...opened, source, warnings: [...opened.warnings, ...warnings] };
}

/** The same sources, going on from another state. */
export function withState(opened: OpenedSources, stored: StateIndex | undefined): OpenedSources {
  return {
    ...opened,
    sources: opened.sources.map((source) => ({ ...source, previous: previousImport(stored, source.name) })),
  };
}

/** The config as the run that imported the source read it. */
function asImported(config: SourceConfig, previous: PreviousImport | undefined): SourceConfig {
  const former = config.withNumbersFirst;
  return previous && former && former.digests.rename === previous.record.settings.rename ? former : config;
}

/** The schema leaves these two control characters to this check: a source that was imported with them must keep its prefix. */
function requireOneLinePrefix({ name, messagePrefix }: SourceConfig): void {
  if (/[\t\n]/.test(messagePrefix))
    throw new MergeReposError(
      "config",
      `The "messagePrefix" of ${quote(name)} has a line break or a tab. Remove that control character.`,
    );
}

function previousImport(stored: StateIndex | undefined, name: string): PreviousImport | undefined {
  const record = stored?.source(name);
  return stored && record && { record, map: stored.maps.of(name) };
}

function commonFormat(sources: readonly OpenedSource[]): ObjectFormat {
  const [first] = sources;
  if (!first)
    throw new MergeReposError("source", "Every source is empty, so there is nothing to merge. Check the URLs.");
  if (sources.every(({ git }) => git.format === first.git.format)) return first.git.format;

  const using = (format: ObjectFormat): string =>
    formatList(sources.filter(({ git }) => git.format === format).map(({ name }) => name));
  const fix =
    'Convert the sources to one hash algorithm first: pipe "git fast-export --all" into "git fast-import" in a new repository made with --object-format.';
  throw new MergeReposError(
    "source",
    `One repository cannot hold both SHA-1 (${using("sha1")}) and SHA-256 (${using("sha256")}).\n${fix}`,
  );
}
