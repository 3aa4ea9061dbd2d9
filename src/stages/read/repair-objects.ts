import type { RawCommit, RawTag } from "../../git/headers.js";
import { quote } from "../../text/display.js";
import type { SourceCommit } from "../../model/commit.js";
import { identityDate, isValidIdentity, repairIdentity, UNKNOWN_DATE } from "../../git/repair-identity.js";

export interface Repaired<T> {
  value: T;
  repairs: ObjectRepair[];
  signatures: number;
}

export interface ObjectRepair {
  what: string;
  /** For a name or date: from what to what. */
  change?: string;
  /** Git would have accepted the object as it was. */
  harmless?: boolean;
}

export function describeRepair({ what, change }: ObjectRepair, showPeople: boolean): string {
  return change && showPeople ? `${what}: ${change}` : what;
}

const SIGNATURE_HEADERS = ["gpgsig", "gpgsig-sha256", "mergetag"];
const SIGNATURE =
  /^-----BEGIN (PGP SIGNATURE|PGP MESSAGE|SSH SIGNATURE|SIGNED MESSAGE)-----\r?\n[^]*?^-----END \1-----[^\n]*\n?/gm;
const NOBODY = "unknown <>";

export function repairCommit(id: string, raw: RawCommit): Repaired<SourceCommit> {
  const result = start<SourceCommit>(raw);
  const author = identity(result, "author", raw.author, raw.committer);
  const committer = identity(result, "committer", raw.committer, raw.author);
  const message = withoutNul(result, raw.message);
  result.value = { id, tree: raw.tree, parents: raw.parents, author, committer, encoding: raw.encoding, message };
  return result;
}

/** `date` is that of what it tags, for a tagger who has none. */
export function repairTag(raw: RawTag, date: string | undefined): Repaired<RawTag> {
  const result = start<RawTag>(raw);
  const tagger = identity(result, "tagger", raw.tagger, `${NOBODY} ${date ?? UNKNOWN_DATE}`);
  const message = withoutNul(result, raw.message).replace(SIGNATURE, () => (result.signatures++, ""));
  result.value = { ...raw, tagger, otherHeaders: [], message };
  return result;
}

function start<T>({ otherHeaders }: RawCommit | RawTag): Repaired<T> {
  const result = { repairs: [], signatures: 0 } as unknown as Repaired<T>;
  for (const header of otherHeaders) {
    if (SIGNATURE_HEADERS.includes(header)) result.signatures++;
    else
      result.repairs.push({
        what: `dropped the extra header ${quote(header)}, which fast-import cannot write`,
        harmless: true,
      });
  }
  return result;
}

function identity(
  result: Repaired<unknown>,
  role: string,
  line: string | undefined,
  other: string | undefined,
): string {
  if (line !== undefined && isValidIdentity(line)) return line;
  const repaired = repairIdentity(line ?? other ?? NOBODY, identityDate(other));
  const [what, from] =
    line === undefined ? [`added the missing ${role}`, ""] : [`repaired the ${role}`, `${quote(line)} became `];
  result.repairs.push({ what, change: from + quote(repaired) });
  return repaired;
}

function withoutNul(result: Repaired<unknown>, message: string): string {
  if (!message.includes("\0")) return message;
  result.repairs.push({ what: "removed NUL bytes from the message" });
  return message.replaceAll("\0", "");
}
