import type { Config, RefPattern } from "../../core/config/config.js";
import type { OpenedSource } from "../../core/model/source.js";
import { warning, type Warning } from "../../core/warning.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** `offered` has all of a source's branches and tags. A pattern in `defaults` needs to match in only one source. */
export function warnOfUnusedPatterns(
  config: Config,
  opened: readonly { source: OpenedSource; offered: Refs }[],
): Warning[] {
  const isUsed = new Map<string, boolean>();
  const tryOn = (patterns: readonly RefPattern[], refs: Refs, prefix: string): void => {
    const names = patterns.length > 0 ? [...refsUnder(refs, prefix).keys()].map(shortRef) : [];
    for (const { label, matches } of patterns)
      isUsed.set(label, isUsed.get(label) || names.some((name) => matches(name)));
  };
  for (const { source, offered } of opened) {
    tryOn(source.config.refPatterns.branches, offered, HEADS);
    tryOn(source.config.refPatterns.tags, offered, TAGS);
    tryOn(config.sharedBranchPatterns, source.refs, HEADS);
  }
  const advice =
    "Check its spelling: a pattern matches a whole name as the source has it, without refs/heads/ or refs/tags/.";
  return [...isUsed].flatMap(([label, used]) =>
    used ? [] : warning("unused-rule", `${label} matched nothing. ${advice}`),
  );
}
