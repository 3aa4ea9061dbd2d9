/**
 * A URL; a forge's address of a commit or file without its scheme; or `owner/repo@hash`, which may be a range.
 * Each starts at a fixed mark and looks behind it, so that a long word is not tried from each of its letters.
 */
const LINK =
  /(?<=\w):\/\/\S+|\b(?:www|raw\.githubusercontent)\.\S+|\/(?:commits?|compare|blob|tree|src|raw)\/(?<=\w\.[a-z]+(?::\d+)?(?:\/[\w.~-]+){2,}\/)\S+|@(?<=[\w.-]\/[\w.-]+@)[0-9a-f]+(?:\.{2,3}[0-9a-f]+)?/g;

/** The message with each link blanked out. A link leads to the old repository, which has only the old hashes. */
export function withoutLinks(message: string): string {
  return message.includes("/") ? message.replace(LINK, (link) => " ".repeat(link.length)) : message;
}
