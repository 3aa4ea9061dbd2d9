import { findAliases, mailmapLines } from "./aliases.js";
import type { RepoAnalysis } from "./analysis.js";
import type { SourceAnalysis } from "./analyze-source.js";

/** Adds mailmap lines to each source's facts. People are matched across all sources, so that each ends up with one name. */
export function describeSources(analyses: readonly SourceAnalysis[]): RepoAnalysis[] {
  const groups = findAliases(analyses.flatMap(({ spellings }) => spellings));
  const lines = new Map(groups.flatMap((group) => [...mailmapLines(group)]));
  return analyses.map(({ facts, spellings }) => ({
    ...facts,
    mailmap: spellings.flatMap(({ person }) => lines.get(person) ?? []).sort(),
  }));
}
