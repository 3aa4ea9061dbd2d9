import fc from "fast-check";
import { toText } from "../../../src/lib/text/bytes.js";

export const anyBytes = fc
  .oneof(
    fc.uint8Array(),
    fc.constantFrom("\n", "done\n", "#x", '"', "a b\\", "é").map((sample) => Buffer.from(sample)),
  )
  .map((data) => Buffer.from(data));
const text = anyBytes.map((data) => toText(data));
const line = text.map((value) => value.replaceAll("\n", ""));
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const mark = fc.integer({ min: 1, max: 1e9 });
const ref = fc.oneof(
  mark.map((number) => `:${number}`),
  fc.constant("a".repeat(40)),
);
const name = line.map((value) => value.replace(/[<>]/g, ""));
const identity = fc.record({ name, email: name, date: fc.constant("5 -0130") });
const kind = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });
const content = fc.oneof(ref, anyBytes);
const queries = [kind("ls", { root: optional(ref), path: text }), kind("cat-blob", { blob: ref })];
const change = fc.oneof(
  kind("modify", { mode: fc.constant("100644"), path: text, content }),
  kind("delete", { path: text }),
  kind("copy", { from: text, path: text }),
  kind("rename", { from: text, path: text }),
  kind("note", { commit: ref, content }),
  kind("deleteall"),
  ...queries,
);
const shared = { mark: optional(mark), originalId: optional(line) };
export const anyRecords = fc.array(
  fc.oneof(
    kind("blob", { ...shared, data: anyBytes }),
    kind("commit", {
      ...shared,
      ref: line,
      author: optional(identity),
      committer: identity,
      signatures: optional(fc.array(fc.record({ kind: line, data: text }), { minLength: 1 })),
      encoding: optional(line),
      message: text,
      from: optional(ref),
      merges: fc.array(ref),
      changes: fc.array(change),
    }),
    kind("tag", { ...shared, name: line, from: ref, tagger: optional(identity), message: text }),
    kind("reset", { ref: line, from: optional(ref) }),
    kind("alias", { mark, to: ref }),
    kind("get-mark", { mark }),
    kind("checkpoint"),
    ...["progress", "option"].map((type) => kind(type, { text: line })),
    ...queries,
  ),
);
