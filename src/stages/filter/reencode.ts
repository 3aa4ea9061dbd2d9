import type { SourceCommit } from "../../model/commit.js";
import { toBytes } from "../../text/bytes.js";

/** Converts a commit to UTF-8 and drops its encoding header. Returns false, changing nothing, if it cannot. */
export function reencode(commit: SourceCommit): boolean {
  const { encoding } = commit;
  if (encoding === undefined) return true;
  try {
    // To TextDecoder, these names mean Windows-1252.
    const isLatin1 = /^(iso-?8859-1|latin-?1)$/i.test(encoding);
    const decode = (text: string): string =>
      isLatin1 ? toBytes(text).toString("latin1") : new TextDecoder(encoding, { fatal: true }).decode(toBytes(text));
    // The header covers the names too, but they are often UTF-8 all the same.
    const name = (identity: string): string => (identity.isWellFormed() ? identity : decode(identity));
    const converted = {
      message: decode(commit.message),
      author: name(commit.author),
      committer: name(commit.committer),
    };
    Object.assign(commit, converted, { encoding: undefined });
    return true;
  } catch {
    return false;
  }
}
