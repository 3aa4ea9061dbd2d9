import type { ValidTag } from "../../core/model/history.js";
import type { OpenedSource } from "../../core/model/source.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import { personOf, splitIdentity } from "../../lib/git/format/identities.js";
import { isValidIdentity } from "../../lib/git/format/repair-identity.js";
import { withValues } from "../../lib/maps.js";
import { mapInterruptibly } from "../../lib/patterns/interruptible.js";
import { formatIdentity } from "../../lib/stream/identity.js";
import type { Identity } from "../../lib/stream/records.js";
import { fromByteString, toByteString } from "../../lib/text/bytes.js";
import { quote, shortHash } from "../../lib/text/display.js";
import type { FilterContext } from "./filter-context.js";
import { replaceIssueReferences } from "./issue-references.js";
import { mapIdentities } from "./mailmap.js";
import { reencode } from "./reencode.js";
import { addTrailer } from "./trailer.js";

/** Whether a rule may change a name or an e-mail address, in which case the old ones must not be shown. */
export function changesIdentities({ config, hooks }: OpenedSource): boolean {
  return config.mailmap !== undefined || hooks.has("name", "email", "commit", "tag");
}

/** Applies the rules for identities and messages to one source's commits and tags. */
export class MetadataFilter {
  /** How many references such as `#12` were left in each commit or tag. */
  readonly bareIssueReferences = new Map<string, number>();
  /** What the mailmap makes of each `Name <email>`. */
  readonly #mailmap = new Map<string, string>();
  readonly #changesIdentities: boolean;

  constructor(private readonly context: FilterContext) {
    this.#changesIdentities = changesIdentities(context.source);
  }

  /** `dropped` are the commits that a hook drops. They are still in `commits`, as pruning needs their parents. */
  async commits(original: Commits): Promise<{ commits: Commits; dropped: ReadonlySet<string> }> {
    const commits = this.#reencode(original);
    if (this.#changesIdentities)
      await this.learnIdentities([...commits.values()].flatMap(({ author, committer }) => [author, committer]));
    const changed = new Map<string, SourceCommit>();
    const dropped = new Set<string>();
    const messages = await this.#replaceIn(Array.from(commits.values(), ({ message }) => message));
    let index = 0;
    for (const commit of commits.values()) {
      const edit = await this.#commit(commit, messages[index++]!);
      if (!edit) dropped.add(commit.id);
      else if (edit.message !== commit.message || edit.author !== commit.author || edit.committer !== commit.committer)
        changed.set(commit.id, { ...commit, ...edit });
    }
    return { commits: withValues(commits, changed), dropped };
  }

  /** Looks identities up in the mailmap, all at once. Call this before `tag`, with all the taggers. */
  async learnIdentities(identities: readonly string[]): Promise<void> {
    if (this.context.source.config.mailmap === undefined) return;
    const unknown = new Set(identities.map(personOf).filter((person) => !this.#mailmap.has(person)));
    if (unknown.size === 0) return;
    for (const [person, mapped] of await mapIdentities(unknown, this.context)) this.#mailmap.set(person, mapped);
  }

  /** Undefined if a hook drops the tag. */
  async tag(id: string, tag: ValidTag): Promise<ValidTag | undefined> {
    const where = `tag ${quote(tag.name)}`;
    const tagger = splitIdentity(await this.#person(tag.tagger, where));
    const [replaced = ""] = await this.#replaceIn([tag.message]);
    const message = await this.#message(replaced, id, where);
    const result = await this.context.source.hooks.run("tag", { id, name: tag.name, tagger, message }, where);
    if (!result) return undefined;
    return { ...tag, tagger: requireValid(result.tagger, where), message: requireNoNul(result.message, where) };
  }

  #reencode(commits: Commits): Commits {
    const { source, warn } = this.context;
    const converted = new Map<string, SourceCommit>();
    for (const commit of source.config.reencode ? commits.values() : []) {
      const { id, encoding } = commit;
      if (encoding === undefined) continue;
      const inUtf8 = reencode(commit, encoding);
      if (inUtf8) converted.set(id, inUtf8);
      else warn("reencode", `Commit ${shortHash(id)} cannot be read as ${quote(encoding)}, and keeps its encoding.`);
    }
    return withValues(commits, converted);
  }

  /** Undefined if a hook drops the commit. */
  async #commit(
    commit: SourceCommit,
    replaced: string,
  ): Promise<Pick<SourceCommit, "author" | "committer" | "message"> | undefined> {
    const { name, config, hooks } = this.context.source;
    const { id } = commit;
    const where = `commit ${id}`;
    let message = await this.#message(replaced, id, where);
    let author = this.#changesIdentities ? await this.#person(commit.author, where) : commit.author;
    let committer = this.#changesIdentities ? await this.#person(commit.committer, where) : commit.committer;
    if (hooks.has("commit")) {
      const identities = { author: splitIdentity(author), committer: splitIdentity(committer) };
      const result = await hooks.run("commit", { id, parents: [...commit.parents], ...identities, message }, where);
      if (!result) return undefined;
      author = requireValid(result.author, where);
      committer = requireValid(result.committer, where);
      message = requireNoNul(result.message, where);
    }
    message = config.messagePrefix + message;
    if (config.originTrailer) message = addTrailer(message, `Source-Commit: ${name}@${id}`);
    return { author, committer, message };
  }

  async #replaceIn(messages: readonly string[]): Promise<readonly string[]> {
    const { source, usage } = this.context;
    const rules = source.config.replaceMessage;
    if (rules.length === 0) return messages;
    return mapInterruptibly(messages, source.git.processes.signal, (message) => {
      const bytes = toByteString(message);
      const replaced = usage.replace(rules, bytes);
      return replaced === bytes ? message : fromByteString(replaced);
    });
  }

  /** What follows `replaceMessage`. */
  async #message(replaced: string, id: string, where: string): Promise<string> {
    const { source } = this.context;
    const { issueReferences } = source.config;
    let message = replaced;
    if (source.hooks.has("message")) message = (await source.hooks.run("message", message, where)) ?? "";
    return replaceIssueReferences(requireNoNul(message, where), (reference) => {
      if (!issueReferences) this.bareIssueReferences.set(id, (this.bareIssueReferences.get(id) ?? 0) + 1);
      return (issueReferences ?? "") + reference;
    });
  }

  async #person(identity: string, where: string): Promise<string> {
    const { hooks } = this.context.source;
    const person = personOf(identity);
    const mapped = (this.#mailmap.get(person) ?? person) + identity.slice(person.length);
    if (!hooks.has("name", "email")) return mapped;
    const parts = splitIdentity(mapped);
    const name = (await hooks.run("name", parts.name, where)) ?? "";
    const email = (await hooks.run("email", parts.email, where)) ?? "";
    return requireValid({ ...parts, name, email }, where);
  }
}

function requireValid(identity: Identity, where: string): string {
  const line = formatIdentity(identity);
  if (isValidIdentity(line)) return line;
  throw new MergeReposError(
    "hook",
    `a hook gave ${quote(line)} at ${where}, but git needs "Name <email> seconds +zone".`,
  );
}

function requireNoNul(message: string, where: string): string {
  if (!message.includes("\0")) return message;
  throw new MergeReposError("filter", `a rule or hook put a NUL byte in the message of ${where}, which git refuses.`);
}
