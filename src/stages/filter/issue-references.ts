/**
 * The rest of a URL, which is skipped; or a `#12` that is not the end of `owner/repo#12`, `path/#12`, `&#12;` or
 * `[text](#12)`. In `#11/#12`, both count.
 */
const URL_OR_REFERENCE = /(?::\/\/|\bwww\.)\S+|(?:(?<![\w&#\\/]|\]\()|(?<=#\d+\/))(#[1-9]\d*)\b/g;

/** Shows each bare issue reference to `replace`. */
export function replaceIssueReferences(message: string, replace: (reference: string) => string): string {
  if (!message.includes("#")) return message;
  return message.replace(URL_OR_REFERENCE, (match, reference?: string) => (reference ? replace(reference) : match));
}
