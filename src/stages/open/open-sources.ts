import type { Config } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Findings } from "../../model/findings.js";
import { openSource, type OpenedSource } from "./open-source.js";
import type { State } from "../../state/state.js";
import { formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { Session } from "../../runtime/session.js";

/** Clones or opens every source. Empty ones are left out, with a warning. */
export async function openSources(
  config: Config,
  state: State | undefined,
  session: Session,
  findings: Findings,
): Promise<OpenedSource[]> {
  const branches = new Map(state?.sources.map(({ name, branch }) => [name, shortRef(branch)]));
  const opened = await session.each(
    "clone",
    config.sources,
    ({ name }) => name,
    async (source, onStep, index) => {
      onStep(source.location.local ? "opening" : "cloning");
      const result = await openSource(source, {
        ...session.remote,
        scratch: session.path("sources", String(index)),
        cacheDir: config.cacheDir,
        previousBranch: branches.get(source.name),
        onProgress: (done, total) => onStep("cloning", done, total),
        onRetry: () => onStep("network error, trying again"),
      });
      if (!result && branches.has(source.name))
        throw new MergeReposError("refused", "it is empty now, but had commits before. Check its URL.");
      return result;
    },
  );
  session.finished("clone", opened.length);

  for (const { name } of config.sources.filter((_, index) => !opened[index]))
    findings.warn("empty", "It has no commits, and is skipped.", name);
  const sources = opened.filter((source) => source !== undefined);
  if (sources.length === 0)
    throw new MergeReposError("source", "Every source is empty, so there is nothing to merge. Check the URLs.");

  const named = (format: string): string[] =>
    sources.filter(({ git }) => git.format === format).map((source) => source.config.name);
  if (named("sha1").length > 0 && named("sha256").length > 0) {
    const fix =
      'Convert one kind first: pipe "git fast-export --all" into "git fast-import" in a new repository made with --object-format.';
    throw new MergeReposError(
      "source",
      `One repository cannot hold both SHA-1 (${formatList(named("sha1"))}) and SHA-256 (${formatList(named("sha256"))}).\n${fix}`,
    );
  }
  return sources;
}
