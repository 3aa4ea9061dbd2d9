import type { Location, RepoConfig } from "../../core/config/config.js";
import { mergeMessage } from "../../core/plan/plan.js";
import type { RawCommit } from "../../lib/git/format/headers.js";
import { generatedIdentity } from "../../lib/git/history/write-commits.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { replaceIssueReferences } from "../../stages/filter/issue-references.js";

export type Metadata = Pick<RawCommit, "author" | "committer" | "encoding" | "message">;
/** Turns the number of one of the monorepo's issues into a reference that leads there from the old repository. */
export type Qualify = (number: string) => string;

const ADDRESS =
  /^(?:(https?|ssh|git):\/\/(?:[^/@]*@)?([^/:]+)(:\d+)?\/|(?:[^/@]*@)?([^/:]{2,}):(?!\/\/)\/?)((?:[\w.-]+\/)+[\w.-]+?)(?:\.git)?\/*$/;
/** GitHub takes this for `#12` too. */
const GITHUB_REFERENCE = /(?<![\w/.-])GH-([1-9]\d*)\b/gi;
const ANY_REFERENCE = /(?:https?:\/\/\S{1,300}?\/issues\/|(?<![\w./-])(?:[\w./-]*#|GH-))(\d+)/gi;

/** Takes off what an import would add to a message. Without `qualify`, `#12` stays. */
export function reverseMessage(
  message: string,
  repo: RepoConfig,
  dir: string,
  qualify: Qualify = (number) => `#${number}`,
): string {
  const { messagePrefix } = repo.withDir(dir);
  let text = message.startsWith(messagePrefix) ? message.slice(messagePrefix.length) : message;
  const lines = repo.originTrailer ? text.split("\n") : [];
  const kept = lines.filter((line) => line.replace(/@[0-9a-f]{40,64}$/, "") !== `Source-Commit: ${repo.name}`);
  if (kept.length < lines.length) text = `${kept.join("\n").trimEnd()}\n`;
  text = replaceIssueReferences(text, (reference) => qualify(reference.slice(1)));
  text = text.replace(GITHUB_REFERENCE, (whole, number: string) =>
    qualify(number).startsWith("#") ? whole : qualify(number),
  );
  return text.replace(/(?<![\w./-])([\w./-]+)(?=#[1-9])/g, (project) =>
    project === repo.issueReferences ? "" : project,
  );
}

/** A message, whichever way its references are qualified. That depends on the address by which the monorepo was read. */
export function comparable(message: string): string {
  return message.replace(ANY_REFERENCE, "#$1");
}

/** What a merge gets that nobody made, or whose message may speak of other folders. It has the date of the monorepo's commit. */
export function generatedMetadata(name: string, committer: string, original: Metadata): Metadata {
  const identity = generatedIdentity(committer, [original.committer]);
  return { author: identity, committer: identity, encoding: undefined, message: mergeMessage([{ name }]) };
}

/** Undefined if the monorepo's URL names no project on a forge. `owner/repo#12` leads there only from the same forge. */
export function qualifierFor(monorepoUrl: string | undefined, target: Location): Qualify | undefined {
  const [from, to] = [monorepoUrl, target.local ? undefined : target.url].map((url) =>
    ADDRESS.exec(withoutCredentials(url ?? "")),
  );
  if (!from) return undefined;
  const [, scheme = "", host = from[4], port = "", , project] = from;
  if (!to || (to[2] ?? to[4]) === host) return (number) => `${project}#${number}`;
  return (number) =>
    `${scheme.startsWith("http") ? `${scheme}://${host}${port}` : `https://${host}`}/${project}/issues/${number}`;
}
