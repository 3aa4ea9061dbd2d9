// The records of git's fast-import format. Strings hold bytes without loss; see `toText`.

export interface Identity {
  name: string;
  email: string;
  /** The date as the stream spells it, such as `1600000000 +0200`. See `parseDate`. */
  date: string;
}

export interface Blob {
  type: "blob";
  mark?: number;
  originalId?: string;
  data: Buffer;
}

/** An object id, a mark such as `:12`, or the bytes themselves. */
export type Content = string | Buffer;

export type FileChange =
  | { type: "modify"; mode: string; path: string; content: Content }
  | { type: "delete"; path: string }
  | { type: "copy" | "rename"; from: string; path: string }
  | { type: "deleteall" }
  | { type: "note"; commit: string; content: Content };

export interface Signature {
  /** The hash algorithm and, from git 2.51, the signature's format: `sha1 openpgp`. */
  kind: string;
  data: string;
}

export interface Commit {
  type: "commit";
  ref: string;
  mark?: number;
  originalId?: string;
  author?: Identity;
  committer: Identity;
  signatures?: Signature[];
  encoding?: string;
  message: string;
  from?: string;
  merges: string[];
  changes: (FileChange | Ls | CatBlob)[];
}

export interface Tag {
  type: "tag";
  name: string;
  mark?: number;
  from: string;
  originalId?: string;
  tagger?: Identity;
  message: string;
}

export interface Reset {
  type: "reset";
  ref: string;
  from?: string;
}

export interface Progress {
  type: "progress";
  text: string;
}

export interface Checkpoint {
  type: "checkpoint";
}

export interface Ls {
  type: "ls";
  /** The commit or tree to look in. Inside a commit it may be left out, to ask about that commit. */
  root?: string;
  path: string;
}

export interface CatBlob {
  type: "cat-blob";
  blob: string;
}

export type StreamRecord =
  | Blob
  | Commit
  | Tag
  | Reset
  | Progress
  | Checkpoint
  | Ls
  | CatBlob
  | { type: "get-mark"; mark: number }
  | { type: "alias"; mark: number; to: string }
  | { type: "feature" | "option"; text: string }
  | { type: "done" };
