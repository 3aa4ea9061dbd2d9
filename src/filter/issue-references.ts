/** The rest of a URL, which is skipped; or a `#12` that follows no word, as in `owner/repo#12`, and is no `&#12;`. */
const URL_OR_REFERENCE = /(?::\/\/|\bwww\.)\S+|(?<![\w&#\\])(#[1-9]\d*)\b/g;

/** Shows each bare issue reference to `replace`. */
export function replaceIssueReferences(message: string, replace: (reference: string) => string): string {
  if (!message.includes("#")) return message;
  return message.replace(URL_OR_REFERENCE, (match, reference?: string) => (reference ? replace(reference) : match));
}
