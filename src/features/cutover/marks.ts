import { digest } from "../../core/config/read-repo-entry.js";
import type { ForgeRepo, Kind } from "../forge/model/forge.js";

/**
 * The hidden first line of all that a cut-over writes. It is the only record of what has been done, so every later
 * release must be able to read it.
 */
export interface Mark {
  /** Names the original, as `<repository>/<kind>/<id>`. */
  readonly key: string;
  /** What the copy still lacks: its labels, its files or its being published, or its being closed. */
  readonly pending?: "unfinished" | "unclosed";
}

const MARK = /^<!-- merge-repos (\S+)(?: (unfinished|unclosed))? -->/;

/** The key of the comment that tells where an original has gone. */
export const FAREWELL = "moved";

/** The same after the repository is renamed or the config changes. */
export function repoKey({ forge, id }: Pick<ForgeRepo, "forge" | "id">): string {
  const { host, pathname } = new URL(forge.url);
  return digest([host + pathname.replace(/\/$/, ""), id]);
}

export function keyOf(repo: Pick<ForgeRepo, "forge" | "id">, kind: Kind | "comment", id: number | string): string {
  return `${repoKey(repo)}/${kind}/${typeof id === "number" ? id : digest(id)}`;
}

export function readMark(body: string): Mark | undefined {
  const [, key, pending] = MARK.exec(body) ?? [];
  return key ? { key, pending: pending as Mark["pending"] } : undefined;
}

/** The body with this mark, in place of any that it has. */
export function withMark(body: string, { key, pending }: Mark): string {
  const line = `<!-- merge-repos ${key}${pending ? ` ${pending}` : ""} -->`;
  return MARK.test(body) ? body.replace(MARK, line) : `${line}\n\n${body}`;
}

export function withoutMark(body: string): string {
  return body.replace(MARK, "").replace(/^\n\n/, "");
}

/** Things by the keys in their marks. Of two with the same key, the first counts. */
export function byMark<T extends { readonly body: string }>(things: readonly T[]): Map<string, T> {
  return new Map(
    things.toReversed().flatMap((thing) => [readMark(thing.body)].flatMap((mark) => (mark ? [[mark.key, thing]] : []))),
  );
}
