import { toText } from "../text/bytes.js";
import { quote } from "../text/display.js";
import type { ByteReader } from "./byte-reader.js";
import { parseIdentity } from "./identity.js";
import { unquotePath } from "./path-quoting.js";
import type { Commit, Content, Identity, Ls, Signature, StreamRecord, Tag } from "./records.js";

/** The next record, or undefined at the end of the stream. */
export function parseRecord(reader: ByteReader): StreamRecord | undefined {
  let line = reader.line();
  while (line === "") line = reader.line();
  if (line === undefined) return undefined;
  if (line === "checkpoint" || line === "done") return { type: line };
  if (line === "blob")
    return { type: "blob", mark: optionalMark(reader), originalId: optionalOriginalId(reader), data: reader.data() };
  if (line === "alias")
    return { type: "alias", mark: markNumber(reader, reader.required("mark ")), to: reader.required("to ") };

  const [command, rest] = splitFirstWord(reader, line);
  switch (command) {
    case "commit":
      return parseCommit(reader, rest);
    case "tag":
      return parseTag(reader, rest);
    case "reset":
      return { type: command, ref: rest, from: reader.optional("from ") };
    case "progress":
    case "feature":
    case "option":
      return { type: command, text: rest };
    case "ls":
      return parseLs(reader, rest);
    case "cat-blob":
      return { type: command, blob: rest };
    case "get-mark":
      return { type: command, mark: markNumber(reader, rest) };
    default:
      return reader.fail(`unknown command ${quote(command.slice(0, 40))}`);
  }
}

function parseCommit(reader: ByteReader, ref: string): Commit {
  const record: Commit = {
    type: "commit",
    ref,
    mark: optionalMark(reader),
    originalId: optionalOriginalId(reader),
    author: optionalIdentity(reader, "author "),
    committer: optionalIdentity(reader, "committer ") ?? reader.fail('expected "committer"'),
    signatures: parseSignatures(reader),
    encoding: reader.optional("encoding "),
    message: toText(reader.data()),
    from: reader.optional("from "),
    merges: [],
    changes: [],
  };
  for (let parent; (parent = reader.optional("merge ")) !== undefined;) record.merges.push(parent);
  for (let line; (line = reader.line());) {
    const parsed = parseChange(reader, line, record.changes);
    if (!parsed) {
      reader.unread();
      break;
    }
    record.changes.push(parsed);
  }
  return record;
}

function parseChange(
  reader: ByteReader,
  line: string,
  changes: Commit["changes"],
): Commit["changes"][number] | undefined {
  if (line === "deleteall") return { type: line };
  const space = line.indexOf(" ");
  const rest = line.slice(space + 1);
  switch (line.slice(0, Math.max(space, 0))) {
    case "M": {
      const [mode, afterMode] = splitFirstWord(reader, rest);
      if (!/^[0-7]{3,6}$/.test(mode)) reader.fail(`${quote(mode.slice(0, 40))} is not a file mode`);
      const [ref, path] = splitFirstWord(reader, afterMode);
      return { type: "modify", mode, path: parseLastPath(reader, path), content: parseContent(reader, ref, changes) };
    }
    case "D":
      return { type: "delete", path: parseLastPath(reader, rest) };
    case "C":
    case "R": {
      const [from, path] = splitFirstPath(reader, rest);
      return { type: line[0] === "C" ? "copy" : "rename", from, path: parseLastPath(reader, path) };
    }
    case "N": {
      const [ref, commit] = splitFirstWord(reader, rest);
      return { type: "note", commit, content: parseContent(reader, ref, changes) };
    }
    case "ls":
      return parseLs(reader, rest);
    case "cat-blob":
      return { type: "cat-blob", blob: rest };
    default:
      return undefined;
  }
}

function parseContent(reader: ByteReader, ref: string, changes: Commit["changes"]): Content {
  if (ref !== "inline") {
    return /^(:\d+|[0-9a-f]{40}|[0-9a-f]{64})$/i.test(ref) ? ref : reader.fail("expected a mark or an object id");
  }
  // The format lets the stream's writer ask for a blob between an inline change and its data.
  for (let blob; (blob = reader.optional("cat-blob ")) !== undefined;) changes.push({ type: "cat-blob", blob });
  return reader.data();
}

function parseTag(reader: ByteReader, name: string): Tag {
  return {
    type: "tag",
    name,
    mark: optionalMark(reader),
    from: reader.required("from "),
    originalId: optionalOriginalId(reader),
    tagger: optionalIdentity(reader, "tagger "),
    message: toText(reader.data()),
  };
}

function parseLs(reader: ByteReader, rest: string): Ls {
  if (rest.startsWith('"')) return { type: "ls", path: parseLastPath(reader, rest) };
  const [root, path] = splitFirstWord(reader, rest);
  return { type: "ls", root, path: parseLastPath(reader, path) };
}

function parseSignatures(reader: ByteReader): Signature[] | undefined {
  const found: Signature[] = [];
  for (let kind; (kind = reader.optional("gpgsig ")) !== undefined;) found.push({ kind, data: toText(reader.data()) });
  return found.length > 0 ? found : undefined;
}

function optionalIdentity(reader: ByteReader, prefix: string): Identity | undefined {
  const line = reader.optional(prefix);
  return line === undefined ? undefined : (parseIdentity(line) ?? reader.fail(`the ${prefix}has no <e-mail>`));
}

function optionalOriginalId(reader: ByteReader): string | undefined {
  return reader.optional("original-oid ");
}

function optionalMark(reader: ByteReader): number | undefined {
  const text = reader.optional("mark ");
  return text === undefined ? undefined : markNumber(reader, text);
}

function markNumber(reader: ByteReader, text: string): number {
  return /^:\d{1,15}$/.test(text) ? Number(text.slice(1)) : reader.fail("expected a mark such as :1");
}

function splitFirstWord(reader: ByteReader, text: string): [string, string] {
  const space = text.indexOf(" ");
  if (space < 0) reader.fail(`unknown or incomplete command at ${quote(text.slice(0, 40))}`);
  return [text.slice(0, space), text.slice(space + 1)];
}

function splitFirstPath(reader: ByteReader, text: string): [string, string] {
  if (!text.startsWith('"')) return splitFirstWord(reader, text);
  const quoted = unquotePath(text);
  return quoted?.rest.startsWith(" ") ? [quoted.path, quoted.rest.slice(1)] : reader.fail("a path is wrongly quoted");
}

function parseLastPath(reader: ByteReader, text: string): string {
  if (!text.startsWith('"')) return text;
  const quoted = unquotePath(text);
  return quoted?.rest === "" ? quoted.path : reader.fail("a path is wrongly quoted");
}
