import type { RawCommit } from "../../git/headers.js";
import { isValidIdentity } from "../../git/repair-identity.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { MessageCheck } from "./message-check.js";

/** Compares the people, dates and messages of one source, as far as its rules leave them comparable. */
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
    const { config } = this.checked.source;
    const isConverted = config.reencode && original.encoding !== undefined && image.encoding === undefined;
    if (isConverted) this.checker.skip(this.checked, "names and messages that were converted to UTF-8");
    else if (original.encoding !== image.encoding) return "has another encoding";
    const withName = this.#comparesNames && !isConverted;
    if (!this.#isSamePerson(original.author, image.author, withName)) return "has another author or date";
    if (!this.#isSamePerson(original.committer, image.committer, withName)) return "has another committer or date";
    if (!this.#comparesMessages || isConverted) return undefined;
    return this.messages.matches(id, original.message.replaceAll("\0", ""), image.message, config)
      ? undefined
      : "has another message";
  }

  #isSamePerson(before = "", after = "", withName: boolean): boolean {
    if (!isValidIdentity(after)) return false;
    // A broken line was repaired, and the report says how.
    if (before === after || !isValidIdentity(before) || !this.#comparesDates) return true;
    return !withName && before.slice(before.lastIndexOf(">")) === after.slice(after.lastIndexOf(">"));
  }
}
