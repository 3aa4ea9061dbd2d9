import type { Config } from "../../config/config.js";
import type { ObjectFormat } from "../../git/object-id.js";
import { createView, initRepository, type Repository } from "../../git/repositories.js";
import type { OpenedOutput } from "../../model/output.js";
import type { Run } from "../../model/run.js";
import type { Session } from "../../runtime/session.js";
import { shapeOf } from "../../shapes/index.js";
import { nestingOf } from "../../text/paths.js";
import type { OpenedSources } from "./open-sources.js";

/** Creates the staging repository, and gathers what the later stages all need to know. */
export async function startRun(
  config: Config,
  session: Session,
  output: OpenedOutput | undefined,
  { sources, format }: OpenedSources,
): Promise<Run> {
  const state = output?.stored?.state;
  const added = sources.filter(({ previous }) => !previous);
  const folders = [...(state?.sources ?? []), ...added].map(({ name, dir }) => ({ name, dir }));
  return {
    config,
    shape: shapeOf(config.history),
    session,
    output,
    staging: await createStaging(config, session, output, format),
    folders,
    nesting: nestingOf(folders),
    number: state?.runs.length ?? 0,
  };
}

/** In a first run, this repository becomes the output. In an update it only holds the new objects. */
async function createStaging(
  { defaultBranch, bare }: Config,
  session: Session,
  output: OpenedOutput | undefined,
  format: ObjectFormat,
): Promise<Repository> {
  const path = session.path("staging");
  if (!output) return initRepository(path, session.processes, { format, branch: defaultBranch, bare });
  const git = await createView(path, session.processes, format, [output.commonDir]);
  return { git, commonDir: path, workTree: undefined, shallow: false };
}
