import type { Config, Replacement } from "../../core/config/config.js";
import { applyReplacement } from "../../core/config/replacements.js";
import type { Todo } from "../../core/report/report.js";
import { PATHS_SHOWN, type Warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { fromByteString, toByteString } from "../../lib/text/bytes.js";
import { formatList } from "../../lib/text/display.js";
import { listTextRules } from "./leftover-search.js";

/** The errors that name a source's paths and refs. Others have commands in them, which must stay whole to work. */
const ERRORS_WITH_NAMES = ["filter", "hook", "refs", "source"];
/** A quoted name, or a word without the punctuation after it. */
const PIECE = /"([^"]*)"|[^\s"]*[^\s".,:;]/g;
const PROSE_OR_HASH = /^([A-Za-z][a-z]*|[0-9a-f]{12,64})$/;

/** Puts `***` in place of what `replaceText` matches, in what a run says about paths, refs and rules. */
export class MatchHider {
  readonly #rules: readonly Replacement[];
  readonly #literals: readonly string[];

  constructor({ sources }: Config) {
    this.#rules = listTextRules(sources).map((rule) => ({
      ...rule,
      replacement: (match) => (match?.texts[0] === "" ? "" : "***"),
    }));
    this.#literals = this.#rules.flatMap(({ pattern }) => (typeof pattern === "string" ? fromByteString(pattern) : []));
  }

  warning({ paths, ...warning }: Warning): Warning {
    if (!paths) return { ...warning, message: this.#inSentence(warning.message) };
    const hidden = paths.map((path) => this.#inName(path));
    const parts = warning.message.split(formatList(paths, PATHS_SHOWN)).map((part) => this.#inSentence(part));
    return { ...warning, message: parts.join(formatList(hidden, PATHS_SHOWN)), paths: hidden };
  }

  todo(todo: Todo): Todo {
    return {
      ...todo,
      message: this.#inSentence(todo.message),
      paths: todo.paths.map((path) => this.#inName(path)),
      items: todo.items.map((item) => ({
        ...item,
        ...(item.file ? { file: this.#inName(item.file) } : {}),
        message: this.#inSentence(item.message),
        next: this.#inSentence(item.next),
      })),
    };
  }

  error(error: MergeReposError): MergeReposError {
    return ERRORS_WITH_NAMES.includes(error.code)
      ? new MergeReposError(error.code, this.#inSentence(error.message), error.details)
      : error;
  }

  #inName(name: string): string {
    return fromByteString(this.#rules.reduce((text, rule) => applyReplacement(rule, text) ?? text, toByteString(name)));
  }

  /** A rule such as `old==>new` must not garble the word "folder", nor `key=.*` swallow the advice after a name. */
  #inSentence(sentence: string): string {
    if (this.#rules.length === 0) return sentence;
    const hide = (piece: string): string =>
      PROSE_OR_HASH.test(piece) && !this.#literals.includes(piece) ? piece : this.#inName(piece);
    const phrases = this.#literals.filter((literal) => /\S\s+\S/.test(literal));
    return phrases
      .reduce((text, phrase) => text.replaceAll(phrase, "***"), sentence)
      .replace(PIECE, (piece, quoted: string | undefined) =>
        quoted === undefined ? hide(piece) : `"${hide(quoted)}"`,
      );
  }
}
