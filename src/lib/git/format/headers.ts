import { toText } from "../../text/bytes.js";

/** A commit object as it is stored, however broken. */
export interface RawCommit {
  tree: string;
  parents: readonly string[];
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
  otherHeaders: readonly string[];
  message: string;
}

// A million commits are held at once. `push` would reserve room for 16 more items in each list, so lists are concatenated.
const NONE: readonly string[] = [];

/** The headers that nearly every commit starts with. One match reads them much sooner than a loop. */
const USUAL_START = /^tree ([0-9a-f]+)\n((?:parent [0-9a-f]+\n)*)author ([^\n]*)\ncommitter ([^\n]*)\n/;

/** A key, its value, and the lines that continue it. */
const HEADER = /([^ \n]*) ?([^\n]*)(?:\n [^\n]*)*\n?/y;

export function parseCommit(data: Buffer): RawCommit {
  const text = toText(data);
  const usual = USUAL_START.exec(text);
  const commit: RawCommit = {
    // As a slice of `text`, the id would keep the whole commit in memory for as long as anything holds the id.
    tree: usual ? data.toString("latin1", "tree ".length, "tree ".length + usual[1]!.length) : "",
    parents: usual?.[2] ? usual[2].slice("parent ".length, -1).split("\nparent ") : NONE,
    author: usual?.[3],
    committer: usual?.[4],
    encoding: undefined,
    otherHeaders: NONE,
    message: "",
  };
  commit.message = readHeaders(text, usual?.[0].length ?? 0, (key, value) => {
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
  tag.message = readHeaders(toText(data), 0, (key, value) => {
    if (key === "object" || key === "type" || key === "tagger") tag[key] ||= value;
    else if (key === "tag") tag.name ||= value;
    else tag.otherHeaders = tag.otherHeaders.concat(key);
  });
  return tag;
}

export function formatTag({ object, type, name, tagger, message }: Readonly<RawTag>): string {
  return `object ${object}\ntype ${type}\ntag ${name}\n${tagger === undefined ? "" : `tagger ${tagger}\n`}\n${message}`;
}

/** Shows the first line of each header to `visit`, and returns the message. */
function readHeaders(text: string, start: number, visit: (key: string, value: string) => void): string {
  let at = start;
  while (at < text.length && text[at] !== "\n") {
    HEADER.lastIndex = at;
    const { 0: whole, 1: key, 2: value } = HEADER.exec(text)!;
    if (key) visit(key, value!);
    at += whole.length;
  }
  return text.slice(at + 1);
}
