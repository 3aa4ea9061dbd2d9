import { type CommitMaps, versionsOf } from "../../core/state/commit-maps.js";
import { PrefixIndex } from "../../lib/text/prefix-index.js";

const HASH = /\b([0-9a-f]{7,64})\b/;
const LINK = /(?<=\w):\/\/\S+|@(?<=[\w.-]\/[\w.-]+@)[0-9a-f]{7,64}\b/g;

/** How a message may differ from the source's. */
interface Allowances {
  readonly messagePrefix: string;
  readonly trailer: string | undefined;
  readonly issueReferences: string | undefined;

  readonly mayChangeLinks: boolean;
}

/** Compares messages by taking off what the config adds, and following each changed hash through the maps. */
export class MessageCheck {
  #oldIds: PrefixIndex | undefined;

  constructor(private readonly maps: CommitMaps) {}

  matches(before: string, after: string, allowances: Allowances): boolean {
    const { messagePrefix, trailer, issueReferences, mayChangeLinks } = allowances;
    let [expected, actual] = [messagePrefix + before, after];
    if (trailer) {
      if (!actual.endsWith(trailer)) return false;
      [expected, actual] = [expected.trimEnd(), actual.slice(0, -trailer.length).trimEnd()];
    }
    if (issueReferences)
      [expected, actual] = [
        expected.replaceAll(`${issueReferences}#`, "#"),
        actual.replaceAll(`${issueReferences}#`, "#"),
      ];
    if (expected === actual) return true;
    if (!mayChangeLinks && expected.match(LINK)?.join(" ") !== actual.match(LINK)?.join(" ")) return false;

    const [oldParts, newParts] = [expected.split(HASH), actual.split(HASH)];
    const isSame = (part: string, at: number): boolean =>
      part === newParts[at] || (at % 2 === 1 && this.#leadsTo(part, newParts[at]!));
    return oldParts.length === newParts.length && oldParts.every(isSame);
  }

  /** Whether `newWord` abbreviates an image of a commit that `oldWord` abbreviates. */
  #leadsTo(oldWord: string, newWord: string): boolean {
    const maps = [...this.maps.bySource.values()];
    this.#oldIds ??= new PrefixIndex(maps.flatMap((map) => [...map.keys()]));
    const isImage = (id: string): boolean =>
      maps.some((map) => versionsOf(map.get(id)).some(({ to }) => to?.startsWith(newWord)));
    return this.#oldIds.find(oldWord).some(isImage);
  }
}
