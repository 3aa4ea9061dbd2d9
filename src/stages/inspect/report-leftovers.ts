import type { Leftover } from "../../core/model/inspection.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { formatList } from "../../lib/text/display.js";

/** What each kind of place is called, and which key removes a match from it. */
const KINDS: Record<Exclude<Leftover["kind"], "absentLfs">, [string, string]> = {
  binary: [
    "binary or UTF-16 files",
    'Drop them with "exclude", or single versions with "stripBlobIds"; the JSON report has their ids.',
  ],
  lfs: ["LFS objects", 'Drop their files with "exclude", or single pointers with "stripBlobIds".'],
  text: [
    "text files",
    'Give this repo the rule in "replaceText", and check that "replaceTextOnlyIn" covers them and that no hook puts it back.',
  ],
  path: ["paths", 'Change them with "rename", or drop them with "exclude".'],
  message: ["messages", 'Add the rule to "replaceMessage".'],
  note: ["notes", 'Add the rule to "replaceMessage", or set "notes": false.'],
  person: ["names or e-mail addresses", 'Change them with "mailmap".'],
  ref: ["ref names", 'Leave them out with "branches", "tags" or "notes", or rename them in the source.'],
  url: [
    "submodules' URLs in the root .gitmodules",
    'Those are relative, and start at the source\'s URL. Make them full URLs with "replaceText".',
  ],
  outputOnly: [
    "places, which no source gives now",
    "They are commits made in the monorepo or imported under earlier rules, earlier versions of notes, or branches that a source has deleted.",
  ],
};

const START_OVER =
  "An update never rewrites imported history, so to remove the text, merge again with --force or into a new output.";

/** One warning for each kind of place in which a source still has a match. */
export function warnOfLeftovers(repo: string | undefined, leftovers: readonly Leftover[]): Warning[] {
  return [...groupBy(leftovers, ({ kind }) => kind)].flatMap(([kind, group]) => {
    const places = [...new Set(group.map(({ place }) => place))];
    const rules = formatList([...new Set(group.flatMap(({ rule }) => rule ?? []))], 3);
    const describe = (list: string): string =>
      kind === "absentLfs"
        ? `These LFS objects of earlier runs are not on this machine, and were not searched for what "replaceText" matches: ${list}. Fetch them with "git lfs fetch --all", and search them yourself.`
        : `The output still has text that ${rules} matches, in these ${KINDS[kind][0]}: ${list}. ${KINDS[kind][1]} ${START_OVER}`;
    const blobIds = [...new Set(group.flatMap(({ blob }) => blob ?? []))];
    const [found] = pathWarning("secret-remains", places, describe, repo);
    return found && blobIds.length > 0 ? { ...found, blobIds } : (found ?? []);
  });
}
