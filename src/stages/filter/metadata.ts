import { sum } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import type { RawTag } from "../../git/headers.js";
import type { SourceCommit } from "../../model/commit.js";
import { isValidIdentity } from "../../git/repair-identity.js";
import { formatIdentity, parseIdentity } from "../../stream/identity.js";
import { fromByteString, toByteString } from "../../text/bytes.js";
import { formatCount, quote, shortHash } from "../../text/display.js";
import type { FilterContext } from "./filtering.js";
import { replaceIssueReferences } from "./issue-references.js";
import { mapPeople, personOf } from "./mailmap.js";
import { reencode } from "./reencode.js";
import { addTrailer } from "./trailer.js";

/** Applies the rules for people and messages to one source's commits and tags, in place. */
export class MetadataFilter {
  readonly #people = new Map<string, string>();
  readonly #bareReferences = new Map<string, number>();

  constructor(private readonly filtering: FilterContext) {}

  /** Whether a name or an e-mail may change, in which case the old ones are not to be shown. */
  get changesPeople(): boolean {
    return (
      this.filtering.source.config.mailmap !== undefined || this.filtering.hooks.has("name", "email", "commit", "tag")
    );
  }

  /** Call this before `commit`, with all the commits. */
  async prepare(commits: SourceCommit[]): Promise<void> {
    const { source } = this.filtering;
    for (const commit of source.config.reencode ? commits.filter((each) => !reencode(each)) : []) {
      source.findings.warn(
        "reencode",
        `Commit ${shortHash(commit.id)} cannot be read as ${quote(commit.encoding!)}, and keeps its encoding.`,
      );
    }
    await this.learnPeople(commits.flatMap(({ author, committer }) => [author, committer]));
  }

  /** Looks people up in the mailmap, all at once. Call this before `tag`, with all the taggers. */
  async learnPeople(identities: string[]): Promise<void> {
    const { source } = this.filtering;
    if (source.config.mailmap === undefined) return;
    const unknown = new Set(identities.map(personOf).filter((person) => !this.#people.has(person)));
    if (unknown.size > 0)
      for (const [person, mapped] of await mapPeople(source, unknown)) this.#people.set(person, mapped);
  }

  /** Returns false if a hook drops the commit. */
  async commit(commit: SourceCommit): Promise<boolean> {
    const {
      source: { config },
      hooks,
    } = this.filtering;
    const where = `commit ${commit.id}`;
    commit.message = await this.#message(commit.message, commit.id, where);
    if (this.changesPeople) {
      commit.author = await this.#person(commit.author, where);
      commit.committer = await this.#person(commit.committer, where);
    }
    if (hooks.has("commit")) {
      const { id, parents, author, committer, message } = commit;
      const shown = {
        id,
        parents: [...parents],
        author: parseIdentity(author)!,
        committer: parseIdentity(committer)!,
        message,
      };
      const result = await hooks.run("commit", shown, where);
      if (!result) return false;
      commit.author = checked(formatIdentity(result.author), where);
      commit.committer = checked(formatIdentity(result.committer), where);
      commit.message = withoutNul(result.message, where);
    }
    commit.message = config.messagePrefix + commit.message;
    if (config.originTrailer) commit.message = addTrailer(commit.message, `Source-Commit: ${config.name}@${commit.id}`);
    return true;
  }

  /** Undefined if a hook drops the tag. */
  async tag(id: string, tag: RawTag): Promise<RawTag | undefined> {
    const where = `tag ${quote(tag.name)}`;
    const tagger = parseIdentity(await this.#person(tag.tagger!, where))!;
    const message = await this.#message(tag.message, id, where);
    const result = await this.filtering.hooks.run("tag", { id, name: tag.name, tagger, message }, where);
    return result
      ? { ...tag, tagger: checked(formatIdentity(result.tagger), where), message: withoutNul(result.message, where) }
      : undefined;
  }

  /** Pushed to a new repository, `Fixes #12` closes that repository's issue 12. */
  warnOfBareReferences(isCarried: (id: string) => boolean): void {
    const total = sum(this.#bareReferences, ([id, references]) => (isCarried(id) ? references : 0));
    if (total === 0) return;
    const fix = 'Set "issueReferences": "owner/repo" to keep them pointing at the old issues.';
    this.filtering.source.findings.warn(
      "issue-references",
      `${formatCount(total, "issue reference")} such as #12 will point at the new repository. ${fix}`,
    );
  }

  async #message(original: string, id: string, where: string): Promise<string> {
    const {
      source: { config },
      hooks,
      usage,
    } = this.filtering;
    let message = original;
    if (config.replaceMessage.length > 0)
      message = fromByteString(usage.replace(config.replaceMessage, toByteString(message)));
    if (hooks.has("message")) message = (await hooks.run("message", message, where)) ?? "";
    return replaceIssueReferences(withoutNul(message, where), (reference) => {
      if (!config.issueReferences) this.#bareReferences.set(id, (this.#bareReferences.get(id) ?? 0) + 1);
      return (config.issueReferences ?? "") + reference;
    });
  }

  async #person(identity: string, where: string): Promise<string> {
    const { hooks } = this.filtering;
    const person = personOf(identity);
    const mapped = (this.#people.get(person) ?? person) + identity.slice(person.length);
    if (!hooks.has("name", "email")) return mapped;
    const parts = parseIdentity(mapped)!;
    const name = (await hooks.run("name", parts.name, where)) ?? "";
    const email = (await hooks.run("email", parts.email, where)) ?? "";
    return checked(formatIdentity({ ...parts, name, email }), where);
  }
}

function checked(identity: string, where: string): string {
  if (isValidIdentity(identity)) return identity;
  throw new MergeReposError(
    "hook",
    `a hook gave ${quote(identity)} at ${where}, but git needs "Name <email> seconds +zone".`,
  );
}

function withoutNul(message: string, where: string): string {
  if (!message.includes("\0")) return message;
  throw new MergeReposError("filter", `a rule or hook put a NUL byte in the message of ${where}, which git refuses.`);
}
