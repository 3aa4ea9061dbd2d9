import { randomUUID } from "node:crypto";
import type { Config } from "../../core/config/config.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { MergeMode, Run } from "../../core/model/run.js";
import { changedSettings } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import { shapeOf } from "../../core/shapes/index.js";
import { Layouts, listFolders } from "../../core/state/layouts.js";
import type { ObjectFormat } from "../../lib/git/format/object-id.js";
import { createView, initRepository, type Repository } from "../../lib/git/run/repositories.js";
import { nestingOf } from "../../lib/text/paths.js";
import type { OpenedSources } from "../sources/open-sources.js";

/** Creates the staging repository, and gathers what the later stages all need to know. */
export async function startRun(
  config: Config,
  session: Session,
  output: OpenedOutput | undefined,
  { sources, format }: OpenedSources,
  proposal: MergeMode["proposal"],
): Promise<Run> {
  const state = output?.stored?.state;
  const number = state?.runs.length ?? 0;
  const folders = listFolders(state, sources);
  return {
    config,
    shape: shapeOf(config.history),
    session,
    output,
    staging: await createStaging(config, session, output, format),
    folders,
    withNewRules: new Set(sources.filter((source) => changedSettings(source).length > 0).map(({ name }) => name)),
    nesting: nestingOf(folders),
    layouts: new Layouts(folders, output?.stored?.maps, state?.runs),
    number,
    proposal,
  };
}

/** In a first run, this repository becomes the output. In an update it only holds the new objects. */
async function createStaging(
  { defaultBranch, bare }: Config,
  session: Session,
  output: OpenedOutput | undefined,
  format: ObjectFormat,
): Promise<Repository> {
  // A session that replays a lost run has several.
  const path = session.path(`staging-${randomUUID().slice(0, 8)}`);
  if (!output) return initRepository(path, session.processes, { format, branch: defaultBranch, bare });
  const git = await createView(path, session.processes, format, [output.commonDir]);
  return { git, commonDir: path, workTree: undefined, shallow: false };
}
