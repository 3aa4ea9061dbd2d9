import { earlierSettings } from "../../core/state/accepted.js";
import { dirIn } from "../../core/state/layouts.js";
import type { RawCommit, RawTag } from "../../lib/git/format/headers.js";
import { isValidIdentity } from "../../lib/git/format/repair-identity.js";
import { splitTagMessage } from "../../lib/git/format/tag-signature.js";
import { mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { MessageCheck } from "./message-check.js";

const ARMOURED_BLOCK =
  /^-----BEGIN (PGP SIGNATURE|PGP MESSAGE|SSH SIGNATURE|SIGNED MESSAGE)-----\r?$[^]*?^-----END \1-----[^\n]*\n?/gm;

/** Compares the identities, dates and messages of one source, as far as its rules leave them comparable. */
export class MetadataCheck {
  readonly #comparesNames: boolean;
  readonly #comparesDates: boolean;
  readonly #comparesMessages: boolean;

  constructor(
    private readonly checker: Checker,
    private readonly checked: CheckedSource,
    private readonly messages: MessageCheck,
  ) {
    const { config } = checked.source;
    const hasHook = (...names: string[]): boolean => names.some((name) => checked.record.hooks.includes(name));
    this.#comparesNames = config.mailmap === undefined && !hasHook("name", "email", "commit");
    this.#comparesDates = !hasHook("commit");
    this.#comparesMessages = config.replaceMessage.length === 0 && !hasHook("message", "commit");
    if (!this.#comparesNames)
      checker.skip(
        checked,
        `names and e-mails${this.#comparesDates ? "" : " and dates"}, which a mailmap or hook changes`,
      );
    if (!this.#comparesMessages) checker.skip(checked, "messages, which replaceMessage or a hook changes");
  }

  /** How the image of the commit `id` differs from it, if it does. */
  commitProblem(id: string, original: RawCommit, image: RawCommit): string | undefined {
    const { source, map } = this.checked;
    const { config } = source;
    const isConverted = config.reencode && original.encoding !== undefined && image.encoding === undefined;
    if (isConverted) this.checker.skip(this.checked, "names and messages that were converted to UTF-8");
    else if (original.encoding !== image.encoding) return "has a different encoding";
    const { run } = mustGet(map, id);
    const withName = this.#comparesNames && !isConverted && !this.#hadRule("mailmap", run);
    if (!this.#isSamePerson(original.author, image.author, withName)) return "has a different author or date";
    if (!this.#isSamePerson(original.committer, image.committer, withName)) return "has a different committer or date";
    if (!this.#comparesMessages || isConverted || this.#hadRule("replaceMessage", run)) return undefined;
    const { layouts } = this.checker;
    const { messagePrefix } = layouts.hasMoves ? config.withDir(dirIn(layouts.inRun(run), source.name)) : config;
    const trailer = config.originTrailer ? `Source-Commit: ${source.name}@${id}\n` : undefined;
    const mayChangeLinks =
      this.checker.quirks(run).rewroteLinks || this.checker.stored.state.runs[run]?.changedLinks === true;
    const allowances = { messagePrefix, trailer, issueReferences: config.issueReferences, mayChangeLinks };
    return this.messages.matches(original.message.replaceAll("\0", ""), image.message, allowances)
      ? undefined
      : "has a different message";
  }

  /** How an annotated tag that was written in `run` differs from the source's, if it does. */
  tagProblem(original: Readonly<RawTag>, tag: Readonly<RawTag>, run: number): string | undefined {
    const { source, record } = this.checked;
    const written = original.message.replaceAll("\0", "");
    const { message, signature } = splitTagMessage(written);
    if (signature && tag.message.endsWith(signature) && !message.endsWith(signature)) return "still has its signature";
    if (record.hooks.includes("tag"))
      return void this.checker.skip(this.checked, "taggers and tag messages, which a hook changes");
    if (!this.#isSamePerson(original.tagger, tag.tagger, this.#comparesNames && !this.#hadRule("mailmap", run)))
      return "has a different tagger or date";
    if (!this.#comparesMessages || this.#hadRule("replaceMessage", run)) return undefined;
    const { rewroteLinks, cutTagMessages } = this.checker.quirks(run);
    const { issueReferences } = source.config;
    const allowances = { messagePrefix: "", trailer: undefined, issueReferences, mayChangeLinks: rewroteLinks };
    if (this.messages.matches(message, tag.message, allowances)) return undefined;
    if (!cutTagMessages || !this.messages.matches(written.replace(ARMOURED_BLOCK, ""), tag.message, allowances))
      return "has a different message";
    const what = `the "-----BEGIN" blocks in the message of ${quote(tag.name)}, which an earlier release removed`;
    return void this.checker.skip(this.checked, what);
  }

  /** Whether a run had a rule that the config has since lost. */
  #hadRule(key: "mailmap" | "replaceMessage", run: number): boolean {
    const hadIt = earlierSettings(this.checked.record, run)?.[key] !== undefined;
    if (hadIt)
      this.checker.skip(this.checked, `the ${key === "mailmap" ? "names" : "messages"} that an earlier ${key} changed`);
    return hadIt;
  }

  #isSamePerson(before = "", after = "", withName: boolean): boolean {
    if (!isValidIdentity(after)) return false;
    // A broken line was repaired, and the report says how.
    if (before === after || !isValidIdentity(before) || !this.#comparesDates) return true;
    return !withName && before.slice(before.lastIndexOf(">")) === after.slice(after.lastIndexOf(">"));
  }
}
