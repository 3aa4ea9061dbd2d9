// JavaScript and Python treat unset groups and empty matches differently, and no translation can make up for that.

import { BACK_REFERENCE, ONE_BYTE, REPEAT, TOKEN } from "./tokens.js";

const UNSET_REFERENCE =
  "it refers back to a group that may not have matched, which here stands for the empty text. Make the group's content optional, as in (\"?), or write a rule for each case";
const RESET_GROUP =
  "it has a group that only some rounds of a repeat match, and here each round clears it. Put the whole repeat in one group";
const EMPTY_ROUND = "it repeats a group that can match the empty text. Make that group need at least one byte";
const EMPTY_MATCH =
  "it can match the empty text, and here no longer match is then tried at the same place. Make it need at least one byte";

/** What is known of a part of a pattern. */
interface Part {
  readonly canBeEmpty: boolean;
  /** The numbers and names of the groups that are sure to be set after it. */
  readonly set: ReadonlySet<string>;
}

/** Says why a source from `translatePython` may not replace what Python would, and what to do. Undefined if it will. */
export function findPythonDifference(source: string, replacementUsesGroups: boolean): string | undefined {
  const tokens = source.match(TOKEN) ?? [];
  let [at, groups] = [0, 0];
  let difference: string | undefined;

  const readAlternatives = (before: ReadonlySet<string>): Part => {
    let part = readSequence(before);
    while (tokens[at++] === "|") {
      const other = readSequence(before);
      const set = new Set([...part.set].filter((group) => other.set.has(group)));
      part = { canBeEmpty: part.canBeEmpty || other.canBeEmpty, set };
    }
    return part;
  };

  const readSequence = (before: ReadonlySet<string>): Part => {
    let part: Part = { canBeEmpty: true, set: before };
    while (at < tokens.length && tokens[at] !== "|" && tokens[at] !== ")") {
      const next = readRepeated(part.set);
      part = { canBeEmpty: part.canBeEmpty && next.canBeEmpty, set: next.set };
    }
    return part;
  };

  const readRepeated = (before: ReadonlySet<string>): Part => {
    const groupsBefore = groups;
    const part = readAtom(before);
    if (!REPEAT.test(tokens[at] ?? "")) return part;
    const repeat = tokens[at++]!;
    if (part.canBeEmpty) difference ??= EMPTY_ROUND;
    const inner = Array.from({ length: groups - groupsBefore }, (_, index) => String(groupsBefore + index + 1));
    if (replacementUsesGroups && !repeat.startsWith("?") && inner.some((group) => !part.set.has(group)))
      difference ??= RESET_GROUP;
    return /^([*?]|\{0\D)/.test(repeat) ? { canBeEmpty: true, set: before } : part;
  };

  const readAtom = (before: ReadonlySet<string>): Part => {
    const token = tokens[at++]!;
    if (BACK_REFERENCE.test(token) && !before.has(token.replace(/^\\(k<)?|>$/g, ""))) difference ??= UNSET_REFERENCE;
    if (!token.startsWith("(")) return { canBeEmpty: !ONE_BYTE.test(token), set: before };
    const [captures, name] = /^\((?:\?<(\w+)>)?$/.exec(token) ?? [];
    const names = captures ? [String(++groups), ...(name ? [name] : [])] : [];
    const body = readAlternatives(before);
    return {
      canBeEmpty: body.canBeEmpty || /[=!]$/.test(token),
      set: token.endsWith("!") ? before : new Set([...body.set, ...names]),
    };
  };

  const { canBeEmpty } = readAlternatives(new Set());
  const mayStopEarly = tokens.some((token) => token === "|" || (REPEAT.test(token) && /.\?$/.test(token)));
  return difference ?? (canBeEmpty && mayStopEarly ? EMPTY_MATCH : undefined);
}
