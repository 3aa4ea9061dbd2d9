import { printable } from "../../../lib/text/display.js";
import type { Dialect, ForgeRepo } from "../model/forge.js";

/** Where a text was written, and where its copy goes. */
export interface Passage {
  readonly from: Pick<ForgeRepo, "referenceUrl" | "linkUrl"> & { readonly forge: { readonly dialect: Dialect } };
  readonly to: Dialect;
  /** Whether a word in hex names a commit of the repository that the text is from. */
  readonly isCommit: (hash: string) => boolean;
}

/**
 * A zero-width space. A backslash does not stop a forge from acting on a word, and a code span works only where Markdown
 * is read. This works in titles and in HTML too.
 */
const BREAK = "\u200b";

const URL_OR_WORD = new RegExp(
  [
    String.raw`https?://[^\s<>()[\]]+`,
    // A forge looks for mentions after it has read escapes and entities.
    String.raw`(?<![a-z\d])(?<at>@|&#0*64;|&#x0*40;|&commat;)(?=\S)`,
    String.raw`(?<![a-z\d&])(?:(?<path>[a-z\d][\w.-]{0,99}(?:/[\w.-]{1,100}){0,20})?(?<sigil>\\?[#!%$])|GH-)(?<number>\d+)(?![a-z\d])`,
    String.raw`(?<![\w/.@#&=-])(?:(?<repo>[\w.-]{1,100}(?:/[\w.-]{1,100}){1,20})(?<=[a-z\d])@)?(?<hash>[\da-f]{7,64})(?![\w/@-]|\.\w)`,
  ].join("|"),
  "gi",
);

/** The place after the first letter of "Fixes #12", and before a quick action or a bot's command such as "/close". */
const ACTION =
  /(?<=(?<![a-z])[cfir])(?=(?:los(?:e[sd]?|ing)|ix(?:e[sd]|ing)?|esolv(?:e[sd]?|ing)|(?:mplement|eopen)(?:s|ed|ing)?)[*_:]*\s+(?:issues?\s+)?(?:[[<]|https?:|[\w./-]*\\?[#!]\d|[a-z]\w+-\d))|^(?=\/[a-z_-]+(?:\s|$))/gim;

/** Keeps the mentions in a piece of prose from notifying, and shows each reference to `link`. Without that, it leads nowhere. */
export function defuseWords(
  text: string,
  { from, to, isCommit }: Passage,
  link?: (words: string, url: string) => string,
): string {
  const { sigils } = from.forge.dialect;
  return text.replace(URL_OR_WORD, (words: string, ...rest: unknown[]) => {
    const { at, path, sigil: written, number, repo, hash } = rest.at(-1) as Record<string, string | undefined>;
    if (at) return at + BREAK;
    // After one of these characters, a link would become an image or a part of another link.
    const gap = /[![\]]/.test(text[(rest.at(-3) as number) - 1] ?? "") ? BREAK : "";
    const commit = hash && (repo || isCommit(hash)) && from.referenceUrl(repo, "@", hash);
    if (commit && link) return gap + link(words, commit);
    if (!number) return words;
    const sigil = written?.at(-1) ?? "#";
    // "GH-12" is a reference only on GitHub, which has no other sigil.
    const isReference = (written ? sigils.includes(sigil) : sigils === "#") && !number.startsWith("0");
    const url = isReference && from.referenceUrl(path, sigil, number);
    if (url && link) return gap + link(words, url);
    return to.sigils.includes(sigil) ? words.slice(0, -number.length) + BREAK + number : words;
  });
}

/** Where `breakAt` keeps a text from closing an issue or running a command. */
export function findActions(text: string): number[] {
  return Array.from(text.matchAll(ACTION), ({ index }) => index);
}

export function breakAt(text: string, places: readonly number[]): string {
  return [0, ...places].map((start, index) => text.slice(start, places[index])).join(BREAK);
}

/** For a place where no Markdown is read, such as a title. */
export function defusePlain(text: string, passage: Passage): string {
  return defuseWords(breakAt(text, findActions(text)), passage);
}

/** Markdown that shows one line of text as it is, and that no forge acts on. */
export function literal(text: string): string {
  const line = printable(text);
  return breakAt(line, findActions(line))
    .replace(/@|[#!%$&~](?=\w)|GH-(?=\d)/gi, `$&${BREAK}`)
    .replace(/[\\`*_[\]<>&|~$]/g, "\\$&");
}

export function markdownLink(label: string, url: string): string {
  return `[${label}](${url.replace(/[\s()<>\\]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`)})`;
}
