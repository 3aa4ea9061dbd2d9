import type { ObjectRepair, RepairedTag, RepairLog } from "../../core/model/history.js";
import type { Commits, SourceCommit } from "../../lib/git/format/commit.js";
import type { RawTag } from "../../lib/git/format/headers.js";
import { identityDate, isValidIdentity, repairIdentity, UNKNOWN_DATE } from "../../lib/git/format/repair-identity.js";
import { splitTagMessage } from "../../lib/git/format/tag-signature.js";
import { withValues } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import type { IdentifiedCommit } from "./read-commits.js";

const SIGNATURE_HEADERS = ["gpgsig", "gpgsig-sha256", "mergetag"];
const UNKNOWN_PERSON = "unknown <>";

/** Repairs identities and messages. `logs` has only the commits that needed a repair or had a signature. */
export function repairCommits(raw: ReadonlyMap<string, IdentifiedCommit>): {
  commits: Commits;
  logs: ReadonlyMap<string, RepairLog>;
} {
  const repaired = new Map<string, SourceCommit>();
  const logs = new Map<string, RepairLog>();
  for (const commit of raw.values()) {
    const log = new Repairer(commit.otherHeaders);
    const author = log.identity("author", commit.author, commit.committer);
    const committer = log.identity("committer", commit.committer, commit.author);
    const message = log.message(commit.message);
    if (log.repairs.length > 0) repaired.set(commit.id, { ...commit, author, committer, message });
    if (log.repairs.length + log.signatures > 0) logs.set(commit.id, log);
  }
  // A commit that needed no repair has an author and a committer, so it serves as it is and is not held twice.
  return { commits: withValues(raw as Commits, repaired), logs };
}

/** `date` is that of the tagged commit, for a tagger who has none. */
export function repairTag(raw: Readonly<RawTag>, date: string | undefined): RepairedTag {
  const log = new Repairer(raw.otherHeaders);
  const tagger = log.identity("tagger", raw.tagger, `${UNKNOWN_PERSON} ${date ?? UNKNOWN_DATE}`);
  const { message, signature } = splitTagMessage(log.message(raw.message));
  if (signature) log.signatures++;
  return { tag: { ...raw, tagger, otherHeaders: [], message }, repairs: log.repairs, signatures: log.signatures };
}

/** Repairs the parts of one commit or tag, and keeps a log of what it changed. */
class Repairer implements RepairLog {
  readonly repairs: ObjectRepair[] = [];
  signatures = 0;

  constructor(otherHeaders: readonly string[]) {
    for (const header of otherHeaders) {
      if (SIGNATURE_HEADERS.includes(header)) this.signatures++;
      else
        this.repairs.push({
          what: `dropped the extra header ${quote(header)}, which fast-import cannot write`,
          harmless: true,
        });
    }
  }

  /** `fallback` supplies what `line` lacks: the whole identity, or its date. */
  identity(role: string, line: string | undefined, fallback: string | undefined): string {
    if (line !== undefined && isValidIdentity(line)) return line;
    const repaired = repairIdentity(line ?? fallback ?? UNKNOWN_PERSON, identityDate(fallback));
    const what = line === undefined ? `added the missing ${role}` : `repaired the ${role}`;
    this.repairs.push({ what, change: { from: line, to: repaired } });
    return repaired;
  }

  message(message: string): string {
    if (!message.includes("\0")) return message;
    this.repairs.push({ what: "removed NUL bytes from the message" });
    return message.replaceAll("\0", "");
  }
}
