import type { Config } from "../../../core/config/config.js";
import { shapeOf } from "../../../core/shapes/index.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { decideAliases } from "./aliases.js";
import { decideCommonBranches } from "./common-branches.js";
import { decideIssueReferences } from "./issue-references.js";
import { decideLargeFiles } from "./large-files.js";
import { decideMovedBeforehand } from "./moved-beforehand.js";
import { decidePullRequests } from "./pull-requests.js";
import { decideSecrets } from "./secrets.js";
import { decideSubmodules } from "./submodules.js";
import { decideTagSpellings } from "./tag-spellings.js";

/** What the config leaves open, the most harmful first. */
export function findDecisions(analyses: readonly SourceAnalysis[], config: Config): Decision[] {
  const filters = [
    decideSecrets(analyses),
    decideLargeFiles(analyses),
    decideMovedBeforehand(analyses),
    decideSubmodules(analyses),
    decideIssueReferences(analyses),
  ].filter((each) => each !== undefined);
  const others = [
    decidePullRequests(analyses),
    decideTagSpellings(analyses),
    decideAliases(analyses, config),
    decideCommonBranches(analyses, config),
  ];
  return [
    ...filters.map((decision) => withRewritingHistory(decision, config)),
    ...others.filter((each) => each !== undefined),
  ];
}

function withRewritingHistory(decision: Decision, { history }: Config): Decision {
  if (shapeOf(history).rewritesCommits) return decision;
  return {
    ...decision,
    advice: `${decision.advice} That changes commit hashes, which "history": "${history}" never does.`,
    settings: [{ place: "top", key: "history", value: "merge" }, ...decision.settings],
  };
}
