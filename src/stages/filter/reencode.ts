import type { SourceCommit } from "../../lib/git/format/commit.js";
import { toBytes } from "../../lib/text/bytes.js";

/** The commit converted from `encoding` to UTF-8, without its encoding header. Undefined if it cannot be converted. */
export function reencode(commit: SourceCommit, encoding: string): SourceCommit | undefined {
  try {
    // To TextDecoder, these names mean Windows-1252.
    const isLatin1 = /^(iso-?8859-1|latin-?1)$/i.test(encoding);
    const decode = (text: string): string =>
      isLatin1 ? toBytes(text).toString("latin1") : new TextDecoder(encoding, { fatal: true }).decode(toBytes(text));
    // The header covers the names too, but they are often UTF-8 all the same.
    const name = (identity: string): string => (identity.isWellFormed() ? identity : decode(identity));
    return {
      ...commit,
      encoding: undefined,
      message: decode(commit.message),
      author: name(commit.author),
      committer: name(commit.committer),
    };
  } catch {
    return undefined;
  }
}
