import type { Config } from "../../../core/config/config.js";
import { shapeOf } from "../../../core/shapes/index.js";
import { formatCount } from "../../../lib/text/display.js";
import { type AliasGroup, findAliases, mailmapLines, nameOf } from "../aliases.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";

/** One name with several addresses is no finding, as `git shortlog` and `git blame` show one person there. */
export function decideAliases(analyses: readonly SourceAnalysis[], config: Config): Decision | undefined {
  if (!shapeOf(config.history).rewritesCommits) return undefined;
  const undecided = analyses.filter(({ source }) => source.config.written.withDefaults.mailmap === undefined);
  const appliesOwnMailmaps = config.hoist.includes("mailmap");
  const namesOf = ({ spellings }: AliasGroup): Set<string> =>
    new Set(spellings.map(({ person, corrected }) => nameOf((appliesOwnMailmaps && corrected) || person)));
  const groups = findAliases(undecided.flatMap(({ spellings }) => spellings)).filter(
    (group) => namesOf(group).size > 1,
  );
  if (groups.length === 0) return undefined;
  return {
    code: "people",
    title: `${formatCount(groups.length, "person appears", "people appear")} under several names`,
    rows: groups.map((group) => {
      const main = nameOf(group.main);
      const others = [...namesOf(group)].filter((name) => name !== main).map((name) => describeName(name, main));
      return [main, `also ${others.join(", ")}`];
    }),
    advice:
      'This gives each person one name and address in all commits. People are matched by address or full name, so delete any line that joins two people. To leave all names as they are, set "mailmap": false.',
    settings: [
      { place: "defaults", key: "mailmap", value: groups.flatMap((group) => [...mailmapLines(group).values()]) },
    ],
  };
}

/** An accent can be a character of its own, and the two names then look the same. */
function describeName(name: string, main: string): string {
  return name.normalize() === main.normalize() ? `${name} in another Unicode form` : name || "no name";
}
