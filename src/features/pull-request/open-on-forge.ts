import { setTimeout as sleep } from "node:timers/promises";
import type { Config, Location } from "../../core/config/config.js";
import type { SyncReport } from "../../core/report/report.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError, restate } from "../../lib/errors.js";
import { formatCount } from "../../lib/text/display.js";
import { forgesOf, locateMonorepo } from "../forge/forges.js";
import { type ConnectionOptions, ForgeError } from "../forge/model/connection.js";
import type { ForgeRepo } from "../forge/model/forge.js";
import { literal } from "../forge/text/defuse.js";

interface Proposal extends WithWarnings {
  readonly head: string;
  readonly base: string;
  /** How many commits of each source the branch has that the default branch lacks. */
  readonly brings: ReadonlyMap<string, number>;
}

type Opened = Required<Pick<NonNullable<SyncReport["pullRequest"]>, "number" | "url" | "action">>;

const TITLE = "Update from the sources";
const [START, END] = ["<!-- merge-repos: start -->", "<!-- merge-repos: end -->"];
const WARNINGS = "### Warnings";
const PAUSE_SECONDS = [1, 4, 15];

/** Finds what is missing before a run has pushed anything. Returns what opens the pull request once it has. */
export async function prepareToOpen(
  config: Config,
  location: Location,
  options: ConnectionOptions,
): Promise<(report: SyncReport, brings?: Proposal["brings"]) => Promise<SyncReport>> {
  const { defaultBranch: base } = config;
  const address = locateMonorepo(config.forges, location);
  const forges = forgesOf(config, options, location);
  forges.requireToken(address.forge);
  const repo = await forges.open(address);
  const message = `The monorepo allows no merge commits on ${base}. A squash or a rebase leaves the sources' own commits out of it: "git log" and "git blame" then show the squash or the copies, and tags stay on commits that it lacks. Allow merge commits while the migration lasts.`;
  const own = (await repo.allowsMergeCommits(base)) ? [] : [warning("no-merge-commits", message)];

  return async (report, brings = new Map()) => {
    const { pullRequest } = report;
    const warnings = [...report.warnings, ...own];
    if (!pullRequest?.needed) return { ...report, warnings };
    const explain = restate(({ message: reason, details }) => ({
      message: `The branch is pushed, but its pull request could not be opened. ${reason}`,
      details: { ...details, warnings },
    }));
    if (!repo.audience.pull) explain(new MergeReposError("forge", `Turn on the pull requests of ${repo.url}.`));
    const opened = await openOnForge(repo, { head: pullRequest.branch, base, brings, warnings }, options.signal).catch(
      explain,
    );
    return { ...report, warnings, pullRequest: { ...pullRequest, ...opened } };
  };
}

/** Opens the branch's pull request, or brings its text up to date. What people add around that text stays. */
async function openOnForge(repo: ForgeRepo, proposal: Proposal, signal?: AbortSignal): Promise<Opened> {
  const { head, base } = proposal;
  const { maxBody } = repo.forge.dialect;
  let action: Opened["action"] = "unchanged";
  for (let failures = 0; ; failures++) {
    const present = (await repo.pullRequests("open")).find((pull) => pull.head === head && pull.base === base);
    const body = writeBody(present?.body.replaceAll("\r\n", "\n") ?? "", proposal, maxBody);
    try {
      const isStale = present !== undefined && body !== present.body.replaceAll("\r\n", "\n");
      if (failures === 0) action = present ? (isStale ? "updated" : "unchanged") : "opened";
      if (isStale) await repo.edit(present, { body });
      const { number, url } =
        present ??
        (await repo.createPullRequest({
          title: TITLE,
          body,
          head,
          base,
          labels: [],
          milestone: undefined,
          draft: false,
        }));
      return { number, url, action };
    } catch (error) {
      const pause = error instanceof ForgeError && error.isTemporary && PAUSE_SECONDS[failures];
      if (!pause) throw error;
      await sleep(pause * 1000, undefined, { signal });
    }
  }
}

/** A run gives some warnings only once, so those of the runs before it stay. */
function writeBody(present: string, { brings, warnings }: Proposal, maxBody: number): string {
  const [start, end] = [present.indexOf(START), present.indexOf(END)];
  const [before, earlier, after] =
    start >= 0 && end > start
      ? [present.slice(0, start), present.slice(start, end), present.slice(end + END.length)]
      : [present && `${present}\n\n`, "", ""];
  const advice = warnings.filter(({ code }) => code === "pull-request" || code === "no-merge-commits");
  const lines = new Set([
    ...warnings.flatMap((each) =>
      advice.includes(each) ? [] : `- ${literal(`${each.repo ? `${each.repo}: ` : ""}${each.message}`)}`,
    ),
    ...(earlier.split(WARNINGS)[1]?.match(/^- .*/gm) ?? []),
  ]);
  const counts = [...brings].map(([name, count]) => `- ${literal(name)}: ${formatCount(count, "commit")}`);
  const text = [
    ...new Set(advice.map(({ message }) => literal(message))),
    "### What it brings",
    counts.join("\n") || "Only changes to generated files.",
    ...(lines.size > 0 ? [WARNINGS, [...lines].join("\n")] : []),
  ].join("\n\n");
  const room = maxBody - before.length - after.length - 200;
  const fitted =
    text.length <= room
      ? text
      : `${text.slice(0, text.lastIndexOf("\n", room) + 1)}\nThe rest is in the log of the run.`;
  return `${before}${START}\n\n${fitted}\n\n${END}${after}`;
}
