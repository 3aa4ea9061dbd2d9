import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import { importedTipOf } from "../../core/state/state.js";
import { findBaseUrl } from "../../core/submodules/urls.js";
import { warning, type Warning } from "../../core/warning.js";
import { Remote } from "../../lib/git/network/remote.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { listRefs, withOriginBranches } from "../../lib/git/refs/refs.js";
import { GITMODULES, readGitmodules } from "../../lib/gitmodules/gitmodules.js";
import { lfsStores } from "../../lib/lfs/store.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { quote, shellWord, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { Side } from "./test-sides.js";

/** A source as it was imported, whatever it has got since. */
export async function sideOfSource(
  source: OpenedSource,
  output: MergedOutput,
  session: Session,
): Promise<Side & { name: string }> {
  const { name, config, git, repository, previous } = source;
  if (!previous) refuse("it is not in the monorepo yet. Run with --update first.");
  const commit = importedTipOf(previous.record);
  if (!(await existingObjects(git, [commit])).has(commit))
    refuse(
      `it no longer has the commit ${shortHash(commit)} that was imported. If it was force-pushed, run with --update --accept-rewrite ${shellWord(name)} first.`,
    );
  const blob = await fileOf(git, commit, GITMODULES);
  const submodules = (blob && (await readGitmodules(git, blob))) || [];
  const local = repository.kind === "local" ? repository.git : undefined;
  const { baseUrl } = await findBaseUrl(config, local, submodules);
  const { url, secrets } = config.location;
  return {
    name,
    repository,
    refs: withOriginBranches((await listRefs(repository.git)).refs),
    branch: shortRef(previous.record.branch),
    commit,
    url: baseUrl,
    lfsStores: [...(await lfsStores(repository)), ...(await lfsStores(output))],
    lfsRemote: repository.kind === "remote" ? new Remote(url, { ...session.remote, secrets }) : undefined,
    folders: [{ name, dir: config.paths.subdirectory, source: config }],
  };
}

/** The tip of the default branch. Of its projects, the `sources` are tested. */
export async function sideOfOutput(
  config: Config,
  output: MergedOutput,
  sources: readonly OpenedSource[],
  session: Session,
): Promise<Side> {
  const { head, git, origin, stored } = output;
  if (!head)
    refuse(`${config.output} has no branch ${quote(config.defaultBranch)}. Correct "defaultBranch" in the config.`);
  const url = origin && (await git.text(["config", `remote.${origin.remote.url}.url`]));
  // A folder that a repo has left may be another's now.
  const folders = new Map([
    ...stored.state.sources.map(({ name, dir }) => [dir, { name, dir }] as const),
    ...sources.map(({ name, dir, config: source }) => [dir, { name, dir, source }] as const),
  ]);
  return {
    repository: output,
    refs: output.refs,
    branch: config.defaultBranch,
    commit: head,
    url: withoutCredentials(url ?? config.output),
    lfsStores: await lfsStores(output),
    lfsRemote: url ? new Remote(url, session.remote) : undefined,
    folders: [...folders.values()],
    rootSetup: config.setup,
  };
}

/** Someone who mends a project and runs the tests again would otherwise wonder why nothing has changed. */
export async function warnOfUntestedWork(
  { git, workTree, head }: MergedOutput,
  branch: string,
  session: Session,
): Promise<Warning[]> {
  if (!workTree || !head) return [];
  // Otherwise git would write the output's index, and git-lfs its store.
  const options = {
    workTree,
    asUser: true,
    env: { GIT_OPTIONAL_LOCKS: "0" },
    config: [`lfs.storage=${session.path("lfs")}`],
  };
  const rows = await git.list(["status", "--porcelain=v2", "--branch"], options);
  if (rows.includes(`# branch.oid ${head}`) && rows.every((row) => row.startsWith("#"))) return [];
  return [
    warning(
      "uncommitted",
      `The output's work tree differs from the tip of ${branch}. Only what is committed there is tested.`,
    ),
  ];
}
