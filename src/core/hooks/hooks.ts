import type { Identity } from "../../lib/stream/records.js";

export interface HookContext {
  /** The source's name. */
  repo: string;
  /** Its folder; empty for the root. */
  dir: string;
}

/** Return a new value, or null to drop it. Returning nothing keeps the value, with any change made to it in place. */
export type Hook<T> = (value: T, context: HookContext) => T | null | void | Promise<T | null | void>;

export interface HookBlob {
  readonly id: string;
  data: Buffer;
}

export interface HookCommit {
  readonly id: string;
  readonly parents: readonly string[];
  author: Identity;
  committer: Identity;
  message: string;
}

export interface HookTag {
  readonly id: string;
  /** The new name, without `refs/tags/`. */
  readonly name: string;
  tagger: Identity;
  message: string;
}

/** What each hook gets and gives back. */
export interface HookValues {
  filename: string;
  message: string;
  name: string;
  email: string;
  refname: string;
  blob: HookBlob;
  commit: HookCommit;
  tag: HookTag;
}

export type Hooks = { [Name in keyof HookValues]?: Hook<HookValues[Name]> };
export type HookName = keyof Hooks;
