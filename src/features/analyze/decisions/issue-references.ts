import { readOriginUrl } from "../../../lib/git/network/origin-url.js";
import { withoutCredentials } from "../../../lib/text/credentials.js";
import { formatCount } from "../../../lib/text/display.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";

/** The first group is the path of a project on any host, such as `owner/repo`. */
const PROJECT_PATH = /^(?:(?!file:)[a-z+]+:\/\/[^/]+\/|[^/]{2,}:(?!\/))([\w.-]+(?:\/[\w.-]+?)+)(?:\.git)?\/*$/i;

export function decideIssueReferences(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.filter(({ source, issueReferences }) => issueReferences > 0 && !source.config.issueReferences);
  if (found.length === 0) return undefined;
  return {
    code: "issue-references",
    title: `${formatCount(found.length, "repo has", "repos have")} issue references such as #12`,
    rows: found.map(({ source, issueReferences }) => [source.name, formatCount(issueReferences, "reference")]),
    advice:
      'In the monorepo they lead to its own issues, and a "Fixes #12" that an update brings closes one. "issueReferences" keeps them leading to the old ones. Check each path, and fill in any OWNER.',
    settings: found.map(({ source: { name, config } }) => {
      const { local, url } = config.location;
      const path = PROJECT_PATH.exec(withoutCredentials((local ? readOriginUrl(url) : url) ?? ""))?.[1];
      return { place: "repo", repo: name, key: "issueReferences", value: path ?? `OWNER/${name}` };
    }),
  };
}
