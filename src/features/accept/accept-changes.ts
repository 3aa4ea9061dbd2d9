// An update never changes what it has imported. Where a source or its rules no longer agree with that, it goes on only
// if it is told to, and then from here on.

import type { Config } from "../../core/config/config.js";
import type { MergeMode } from "../../core/model/run.js";
import { changedSettings, type OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { wasRewritten } from "../../core/state/accepted.js";
import { importedTipOf } from "../../core/state/state.js";
import { type Warning, warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { formatList, quote, shellWord, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { OpenedSources } from "../sources/open-sources.js";

const FLAGS = { acceptRewrite: "--accept-rewrite", acceptRules: "--accept-rules" } as const;
const KEYS = ["acceptRewrite", "acceptRules"] as const;
const HOW_TO_PURGE =
  'Change any such secret now. To get it out of the monorepo too, merge again into a new output, and bring the commits that people made in this one with "git format-patch" and "git am".';

export interface AcceptOptions {
  /** The names of repos whose default branch may have been force-pushed. The folder then follows it. */
  acceptRewrite?: readonly string[];
  /** The names of repos whose changed filter rules are to apply from here on. */
  acceptRules?: readonly string[];
}

/** Checks the options against the config. */
export function readAcceptOptions(
  { acceptRewrite = [], acceptRules = [] }: AcceptOptions,
  { sources }: Config,
  isUpdate: boolean,
): Required<AcceptOptions> {
  const [options, names] = [{ acceptRewrite, acceptRules }, sources.map(({ name }) => name)];
  for (const key of KEYS)
    for (const name of options[key]) {
      if (!isUpdate) throw new MergeReposError("usage", `${FLAGS[key]} is for an update. Add --update.`);
      if (!names.includes(name))
        throw new MergeReposError(
          "usage",
          `${FLAGS[key]}: no repo is named ${quote(name)}. The config has: ${formatList(names, 20)}.`,
        );
    }
  return options;
}

export function withPermissions(opened: OpenedSources, { acceptRewrite, acceptRules }: MergeMode): OpenedSources {
  const sources = opened.sources.map((source) => ({
    ...source,
    mayChange: { history: acceptRewrite.includes(source.name), rules: acceptRules.includes(source.name) },
  }));
  return { ...opened, sources };
}

/**
 * The imported tip, if the source's default branch no longer has it. It refuses unless that is accepted. `mergedTip` is a
 * lost one that only a resolved conflict has brought. No run has recorded that, so a source may amend it without a flag.
 */
export async function acceptRewrite(
  { git, name, branch, tip, previous, mayChange }: OpenedSource,
  mergedTip: string | undefined,
): Promise<string | undefined> {
  if (!previous) return undefined;
  const importedTip = importedTipOf(previous.record);
  if (await containsCommit(git, tip, importedTip)) return mergedTip;
  if (mayChange?.history) return mergedTip ?? importedTip;
  const lacks = `${shortHash(importedTip)}, which is already imported`;
  const follow = `run the same command with "${FLAGS.acceptRewrite} ${shellWord(name)}". That undoes in the folder what the source has dropped, and keeps the monorepo's history and people's changes.`;
  refuse(
    branch === previous.record.branch
      ? `its ${shortRef(branch)} was force-pushed: it no longer has ${lacks}. If that was a mistake, restore the branch in the source. To follow it, ${follow}`
      : `its default branch is now ${shortRef(branch)}, which lacks ${lacks}. Merge that commit into it, or set "branch" to one that has it. To follow ${shortRef(branch)} as it is, ${follow}`,
  );
}

/** The source with what this run accepts. `alteration` is what its changed rules would alter, which is refused unless accepted. */
export function withAcceptance(
  source: OpenedSource,
  lostTip: string | undefined,
  alteration: string | undefined,
): OpenedSource {
  const { name, config, previous, mayChange } = source;
  if (alteration && !mayChange?.rules)
    refuse(
      `the config changes ${changedSettings(source).map(quote).join(", ")}, which would alter ${alteration}. That is already imported and cannot change. To apply the new rules from here on, run the same command with "${FLAGS.acceptRules} ${shellWord(name)}". Or limit them to what is not imported yet ("stripBlobIds" drops single versions of a file), change it back, or merge into a new output.`,
    );
  // The new rules were not tried on dropped commits, and those may come back.
  const mayAlter = previous && (lostTip ?? wasRewritten(previous.record)) && changedSettings(source).length > 0;
  if (!lostTip && !alteration && !mayAlter) return source;
  const goesByTip = config.stripKeepsTip || config.followRenames;
  return {
    ...source,
    accepted: { lostTip, settings: alteration || mayAlter || goesByTip ? previous?.record.settings : undefined },
  };
}

export function warnOfAcceptance(source: OpenedSource): Warning[] {
  const { name, branch, accepted, mayChange } = source;

  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push(warning(code, message, name));

  if (accepted?.lostTip)
    warn(
      "rewrite-accepted",
      `The folder now follows the rewritten ${shortRef(branch)}. The monorepo's history is not rewritten, so it still has the dropped commits, with any secret that was purged from the source. ${HOW_TO_PURGE}`,
    );
  if (hasNewRules(source))
    warn(
      "rules-accepted",
      `Its new filter rules apply from here on. The commits that are already imported stay as they are, on branches and tags too, with any secret that the new rules remove. ${HOW_TO_PURGE}`,
    );
  const unused = [
    ...(mayChange?.history && !accepted?.lostTip ? [FLAGS.acceptRewrite] : []),
    ...(mayChange?.rules && !hasNewRules(source) ? [FLAGS.acceptRules] : []),
  ];
  for (const flag of unused)
    warn(
      "nothing-to-accept",
      `${flag} was not needed. Remove it from any script, or the next such change is accepted unseen.`,
    );
  return warnings;
}

/** The flags that a run needed, and that it needs again if it stopped short. */
export function neededFlags(sources: readonly OpenedSource[]): string[] {
  return sources.flatMap((source) => [
    ...(source.accepted?.lostTip && source.mayChange?.history
      ? [`${FLAGS.acceptRewrite} ${shellWord(source.name)}`]
      : []),
    ...(hasNewRules(source) && source.mayChange?.rules ? [`${FLAGS.acceptRules} ${shellWord(source.name)}`] : []),
  ]);
}

function hasNewRules(source: OpenedSource): boolean {
  return source.accepted?.settings !== undefined && changedSettings(source).length > 0;
}
