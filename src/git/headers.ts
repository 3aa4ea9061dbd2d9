import { toText } from "../text/bytes.js";

/** A commit object as it is stored, however broken. */
export interface RawCommit {
  tree: string;
  parents: string[];
  author: string | undefined;
  committer: string | undefined;
  encoding: string | undefined;
  /** The names of all other headers, such as `gpgsig`. */
  otherHeaders: readonly string[];
  message: string;
}

export interface RawTag {
  object: string;
  type: string;
  name: string;
  tagger: string | undefined;
  otherHeaders: string[];
  message: string;
}

// A million commits are held at once. `push` would reserve room for 16 more items in each list, so they are concatenated.
const NONE = Object.freeze([]) as never[];

export function parseCommit(data: Buffer): RawCommit {
  const commit: RawCommit = {
    tree: "",
    parents: NONE,
    author: undefined,
    committer: undefined,
    encoding: undefined,
    otherHeaders: NONE,
    message: "",
  };
  commit.message = readHeaders(data, (key, value) => {
    if (key === "tree" && !commit.tree) commit.tree = value;
    else if (key === "parent" && commit.author === undefined) commit.parents = commit.parents.concat(value);
    else if (key === "author" && commit.author === undefined) commit.author = value;
    else if (key === "committer" && commit.committer === undefined) commit.committer = value;
    else if (key === "encoding" && commit.encoding === undefined) commit.encoding = value;
    else commit.otherHeaders = commit.otherHeaders.concat(key);
  });
  return commit;
}

export function parseTag(data: Buffer): RawTag {
  const tag: RawTag = { object: "", type: "", name: "", tagger: undefined, otherHeaders: [], message: "" };
  tag.message = readHeaders(data, (key, value) => {
    if (key === "object" || key === "type" || key === "tagger") tag[key] ||= value;
    else if (key === "tag") tag.name ||= value;
    else tag.otherHeaders.push(key);
  });
  return tag;
}

export function formatCommit(tree: string, parents: readonly string[], identity: string, message: string): string {
  const parentLines = parents.map((parent) => `parent ${parent}\n`).join("");
  return `tree ${tree}\n${parentLines}author ${identity}\ncommitter ${identity}\n\n${message}`;
}

export function formatTag({ object, type, name, tagger, message }: RawTag): string {
  return `object ${object}\ntype ${type}\ntag ${name}\n${tagger === undefined ? "" : `tagger ${tagger}\n`}\n${message}`;
}

/** Shows the first line of each header to `visit`, and returns the message. */
function readHeaders(data: Buffer, visit: (key: string, value: string) => void): string {
  const text = toText(data);
  let at = 0;
  while (at < text.length && text[at] !== "\n") {
    const lineBreak = text.indexOf("\n", at);
    const end = lineBreak < 0 ? text.length : lineBreak;
    const space = text.indexOf(" ", at);
    if (space < 0 || space > end) visit(text.slice(at, end), "");
    else if (space > at) visit(text.slice(at, space), text.slice(space + 1, end));
    at = end + 1;
  }
  return text.slice(at + 1);
}
