import type { Config } from "../../config/config.js";
import { inRepo, MergeReposError } from "../../errors.js";
import { containsCommit, HEADS, refsUnder, TAGS } from "../../git/refs.js";
import type { Findings } from "../../model/findings.js";
import type { StoredRef } from "../../state/state.js";
import { formatCount, quote, formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { findCaseTwins, findRefProblems, type NamedRef } from "./ref-names.js";
import type { Member, RefMove } from "../open/member.js";
import type { OpenedOutput } from "../open/open-output.js";

const MOST_PROBLEMS = 20;

/** Decides which refs this run sets and under what names, and checks those names before anything is written. */
export async function selectRefs(
  config: Config,
  members: Member[],
  output: OpenedOutput | undefined,
  findings: Findings,
): Promise<void> {
  for (const member of members) await inRepo(member.name, () => selectMoves(config, member, output));

  const main = HEADS + config.defaultBranch;
  const existing = refsUnder(output?.refs ?? new Map<string, string>(), HEADS, TAGS);
  const named: NamedRef[] = [...existing.keys()].map((name) => ({
    name,
    origin: "a ref that the output has",
    existing: true,
  }));
  if (!existing.has(main)) named.push({ name: main, origin: "the default branch" });
  const shared = new Set(
    members.flatMap(({ record }) => record?.refs.flatMap((ref) => (ref.shared ? ref.to : [])) ?? []),
  );
  for (const { name, moves, record } of members) {
    const recorded = new Set(record?.refs.map(({ from }) => from));
    for (const move of moves.filter(({ from }) => !recorded.has(from))) {
      if (move.shared && shared.has(move.to)) continue;
      if (move.shared) shared.add(move.to);
      named.push({ name: move.to, origin: `${describe(move.from)} of ${name}` });
    }
  }

  const problems = findRefProblems(named);
  if (problems.length > 0) {
    const shown = problems
      .slice(0, MOST_PROBLEMS)
      .map((problem) => `\n  ${problem}`)
      .join("");
    const fix =
      'Set "tagName" or "branchName" to a template that keeps them apart, such as "{name}/{tag}" or "{name}-{branch}"; give the repo another "name"; or leave refs out with "tags" or "branches".';
    throw new MergeReposError(
      "refs",
      `The new ref names have ${formatCount(problems.length, "problem")}:${shown}\n${fix}`,
      {
        problems,
      },
    );
  }
  const warnOfTwins = (what: string, names: string[]): void => {
    for (const twins of findCaseTwins(names)) {
      findings.warn(
        "case",
        `The ${what} ${formatList(twins)} differ only by case. That works here, but macOS and Windows take them for one.`,
      );
    }
  };
  warnOfTwins(
    "refs",
    named.map(({ name }) => name),
  );
  warnOfTwins(
    "folders",
    members.map(({ dir }) => dir),
  );
}

async function selectMoves(config: Config, member: Member, output: OpenedOutput | undefined): Promise<void> {
  const { refs, findings, config: rules } = member.source;
  const records = new Map(member.record?.refs.map((ref) => [ref.from, ref]));
  const keep = (record: StoredRef): unknown =>
    member.unmoved.push({ ...record, removed: (record.new !== null && !output!.refs.has(record.to)) || undefined });
  const hold = (from: string, to: string): void =>
    findings.warn(
      "branch-held",
      `The ${describe(from)} moved in the source, but people committed to ${quote(shortRef(to))}, so it stays. Rename or delete it to get the source's.`,
    );

  for (const [from, old] of refs) {
    const record = records.get(from);
    records.delete(from);
    if (!record) {
      const move = await nameRef(config, member, from, old);
      // Other sources may have brought this shared branch already.
      const joined = move?.shared ? output?.stored?.state.shared[move.to]?.id : undefined;
      if (joined && (await hasForeignCommits(output!, from, joined))) hold(from, from);
      else if (move) member.moves.push(move);
    } else if (record.old === old) {
      keep(record);
    } else if (from.startsWith(TAGS)) {
      findings.warn(
        "tag-moved",
        `The ${describe(from)} moved in the source. ${quote(shortRef(record.to))} stays where it is.`,
      );
      keep(record);
    } else if (await hasForeignCommits(output!, record.to, record.new ?? undefined)) {
      hold(from, record.to);
      keep(record);
    } else {
      member.moves.push({ from, old, to: record.to, shared: record.shared });
    }
  }

  for (const record of records.values()) keep(record);
  const isTaken = (ref: string): boolean => (ref.startsWith(TAGS) ? rules.takesTag : rules.takesBranch)(shortRef(ref));
  const gone = [...records.values()]
    .filter(({ from, to }) => isTaken(from) && output!.refs.has(to))
    .map(({ to }) => shortRef(to));
  if (gone.length > 0) findings.warn("ref-gone", `Deleted in the source, and kept here: ${formatList(gone, 20)}.`);
}

async function hasForeignCommits(
  { git, refs }: OpenedOutput,
  branch: string,
  written: string | undefined,
): Promise<boolean> {
  const current = refs.get(branch);
  return current !== undefined && !(await containsCommit(git, written, current));
}

/** Undefined for a ref that gets no name of its own: the default branch, or one that a hook drops. */
async function nameRef(
  config: Config,
  { source, hooks }: Member,
  from: string,
  old: string,
): Promise<RefMove | undefined> {
  const name = shortRef(from);
  const space = from.startsWith(TAGS) ? TAGS : HEADS;
  const shared = space === HEADS && config.isSharedBranch(name) && name !== config.defaultBranch;
  if (shared) return { from, old, to: from, shared };
  if (from === source.branch) return undefined;

  const to = await hooks.run(
    "refname",
    space + (space === TAGS ? source.config.tagName(name) : source.config.branchName(name)),
    describe(from),
  );
  if (to === null) return undefined;
  if (!to.startsWith(space))
    throw new MergeReposError(
      "hook",
      `the refname hook made ${quote(to)} of ${describe(from)}, which must stay under ${space}.`,
    );
  return { from, old, to };
}

function describe(ref: string): string {
  return `${ref.startsWith(TAGS) ? "tag" : "branch"} ${quote(shortRef(ref))}`;
}
