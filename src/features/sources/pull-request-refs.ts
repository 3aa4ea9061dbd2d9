import type { SourceConfig } from "../../core/config/config.js";
import type { RefSelection } from "../../core/model/selection.js";
import type { OpenedSource, PreviousImport, SourceRepository } from "../../core/model/source.js";
import { type Warning, warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { listRemoteRefs, Remote, type RemoteOptions } from "../../lib/git/network/remote.js";
import { listRefs, type Refs } from "../../lib/git/refs/refs.js";
import { formatList } from "../../lib/text/display.js";
import { pullRequestOf, pullRequestRefs } from "../../lib/text/ref-name.js";

/**
 * The refs of the pull requests that the config lists. One that the source lacks is an error, unless an earlier run
 * imported it: then it counts as a deleted branch, so that it does not stop a nightly job.
 */
export function findPullRequests(
  { pullRequests, written }: SourceConfig,
  refs: Refs,
  kind: SourceRepository["kind"],
  previous: PreviousImport | undefined,
): Refs {
  const imported = new Set(previous?.record.refs.map(({ from }) => from));
  const found = new Map<string, string>();
  const missing: number[] = [];
  for (const number of pullRequests) {
    const names = pullRequestRefs(number);
    const present = names.filter((name) => refs.has(name));
    const ref = present.find((name) => imported.has(name)) ?? chooseRef(number, present, refs);
    if (ref) found.set(ref, refs.get(ref)!);
    else if (!names.some((name) => imported.has(name))) missing.push(number);
  }
  const areOpen = written.withDefaults.pullRequests === "open";
  if (missing.length > 0) throw new MergeReposError("source", explainMissing(missing, kind, areOpen), { missing });
  return found;
}

/** A project that was mirrored from GitHub to GitLab has both kinds of ref, and each host counts by itself. */
function chooseRef(number: number, present: readonly string[], refs: Refs): string | undefined {
  if (new Set(present.map((name) => refs.get(name))).size < 2) return present[0];
  throw new MergeReposError(
    "source",
    `pull request ${number} is ambiguous, because ${present.join(" and ")} point at different commits. Create a branch in the source at the one that you mean, and remove ${number} from "pullRequests".`,
  );
}

function explainMissing(numbers: readonly number[], kind: SourceRepository["kind"], areOpen: boolean): string {
  const [github, gitlab] = pullRequestRefs(numbers[0]!);
  const list = formatList(numbers.map(String), Infinity);
  const problem = `it has no pull ${numbers.length === 1 ? "request" : "requests"} ${list}: there is no ref such as ${github} or ${gitlab}.`;
  if (areOpen)
    return `${problem}\nThe forge lists it as open. If it is new, run this again in a minute. If it has no commits, close it.`;
  const fix = {
    remote: "GitLab deletes that ref some time after a merge request is closed.",
    local: `A clone does not fetch those refs by itself. Run "git fetch origin +${github}:${github}" in it, or the same with GitLab's name.`,
    bundle: 'To include those refs, run "git bundle create <file> --all" in a "git clone --mirror".',
    stream: 'To include those refs, run "git fast-export --all" in a "git clone --mirror".',
  }[kind];
  return `${problem}\n${fix} If a number is wrong or no longer needed, remove it from "pullRequests".`;
}

/** The source and its selection, less pull requests that cannot come along. Those that were imported stay as they are. */
export function withholdPullRequests(
  source: OpenedSource,
  { moves, unmoved }: RefSelection,
  withheld: readonly string[],
): [OpenedSource, RefSelection] {
  const refs = new Map([...source.refs].filter(([ref]) => !withheld.includes(ref)));
  const due = moves.flatMap(({ from }) => (withheld.includes(from) ? from : []));
  const records = source.previous?.record.refs.filter(({ from }) => due.includes(from)) ?? [];
  return [
    { ...source, refs, withheld: [...(source.withheld ?? []), ...withheld] },
    { moves: moves.filter(({ from }) => !withheld.includes(from)), unmoved: [...unmoved, ...records] },
  ];
}

export function warnOfWithheld({ name, withheld = [] }: OpenedSource): Warning[] {
  return withheld.map((ref) => {
    const number = pullRequestOf(ref)!;
    const message = `Pull request ${number} is left out, because the source lacks LFS objects that only it has. A forge keeps those in the fork. To bring it in, run "git lfs fetch --all <the fork's URL>" in a clone of the source, and then "git lfs push --all origin". Or remove ${number} from "pullRequests".`;
    return warning("pull-request-lfs", message, name);
  });
}

/** A source's refs, with those of all its pull requests. A clone has only those that the config lists, so its server is asked. */
export async function listPullRequests(
  { config, git, repository }: OpenedSource,
  options: RemoteOptions,
): Promise<Refs> {
  if (repository.kind !== "remote") return (await listRefs(repository.git)).refs;
  const remote = new Remote(config.location.url, { ...options, secrets: config.location.secrets });
  return listRemoteRefs(remote, git.dir, ["refs/pull/*/head", "refs/merge-requests/*/head"]);
}
