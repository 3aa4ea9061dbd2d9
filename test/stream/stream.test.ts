import { PassThrough, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDate, parseDate, parseStream, toBytes, toText, writeStream } from "../../src/index.js";
import { git, gitBytes } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";

async function parse(chunks) {
  const records = [];
  for await (const record of parseStream(chunks)) records.push(record);
  return records;
}

async function format(records) {
  const pipe = new PassThrough();
  return (await Promise.all([buffer(pipe), writeStream(records, pipe)]))[0];
}

const bytes = fc
  .oneof(
    fc.uint8Array(),
    fc.constantFrom("\n", "done\n", "#x", '"', "a b\\", "é").map((sample) => Buffer.from(sample)),
  )
  .map((data) => Buffer.from(data));
const text = bytes.map((data) => toText(data));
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
const content = fc.oneof(ref, bytes);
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
const records = fc.array(
  fc.oneof(
    kind("blob", { ...shared, data: bytes }),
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
const framed = (list) => [{ type: "feature", text: "done" }, ...list, { type: "done" }];

test("any bytes survive as text", () => {
  fc.assert(
    fc.property(bytes, (data) => toBytes(toText(data)).equals(data)),
    { seed: 1, numRuns: 2000 },
  );
});

test("any records round-trip, at any chunk boundaries", async () => {
  const property = fc.asyncProperty(
    records,
    fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
    async (list, sizes) => {
      const stream = await format(framed(list));
      const chunks = [];
      for (let at = 0; at < stream.length;)
        chunks.push(stream.subarray(at, (at += sizes[chunks.length % sizes.length])));
      expect(await parse(chunks)).toEqual(framed(list));
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test("a cut stream is an error with its byte offset", async () => {
  const property = fc.asyncProperty(records, fc.nat(), async (list, place) => {
    const stream = await format(framed(list));
    const start = "feature done\n".length;
    const end = start + (place % (stream.length - start));
    const error = await failure(parse([stream.subarray(0, end)]));
    expect(error.message).toContain(`at byte ${error.details.offset}:`);
    expect(error.details.offset).toBeLessThanOrEqual(end);
  });
  await fc.assert(property, { seed: 3, numRuns: 200 });
});

test("a garbled stream is read, or is an error with its byte offset", async () => {
  let errors = 0;
  const property = fc.asyncProperty(records, fc.nat(), fc.nat(255), async (list, place, byte) => {
    const stream = await format(framed(list));
    stream[place % stream.length] = byte;
    await parse([stream]).catch((error) => {
      errors++;
      expect(error).toMatchObject({ code: "stream", details: { offset: expect.any(Number) } });
    });
  });
  await fc.assert(property, { seed: 4, numRuns: 300 });
  expect(errors).toBeGreaterThan(50);
  expect((await failure(parse([Buffer.from("checkpoint\n"), Buffer.from("blob\ndata x\n")]))).details.offset).toBe(16);
});

test("git makes the same of a stream after it has been read and written", async () => {
  const box = new Sandbox();
  const stream = Buffer.from(
    [
      "option git quiet\nfeature notes\n# a comment\nblob\nmark :1\ndata <<E\n# kept\nE\n",
      'commit refs/heads/main\nmark :2\ncommitter <a@b> 1 +0000\ndata 1\nxM 644 :1 a b\nM 100755 inline "\\303\\251\\n"\ncat-blob :1\ndata 2\nhi\nC "a b" c\nR c d/e\nls "d"\n',
      "commit refs/notes/commits\ncommitter A <a@b> 1 +0000\ndata 0\nN inline :2\ndata <<N\nnote\nN\n",
      "get-mark :2\nls :2 d/e\nprogress half\ncheckpoint\nreset refs/heads/b\nfrom :2\n\ntag t\nfrom :2\ndata 0\n",
    ].join(""),
  );
  const imported = (repo, input) => [
    gitBytes(repo.path, ["fast-import"], input).toString(),
    git(repo.path, "for-each-ref"),
  ];
  expect(imported(box.repo("b"), await format(await parse([stream])))).toEqual(imported(box.repo("a"), stream));
});

test("neither side runs ahead of a slow reader", async () => {
  let produced = 0;
  function* chunks() {
    for (; produced < 1000; produced++) yield Buffer.from(`blob\ndata 65536\n${"x".repeat(65536)}\n`);
  }
  const stuck = new Writable({ write: () => {} });
  const writing = failure(writeStream(parseStream(chunks()), stuck));
  for (let turn = 0; turn < 20; turn++) await setImmediate();
  expect(produced).toBeLessThan(10);
  stuck.destroy();
  await writing;
});

test("a line break in a name cannot become a command", async () => {
  expect(await failure(format([{ type: "reset", ref: "refs/heads/a\nreset refs/heads/b" }]))).toMatchObject({
    code: "stream",
  });
});

test("dates", () => {
  expect(parseDate("5 -0130")).toEqual({ seconds: 5, offsetMinutes: -90 });
  expect(formatDate({ seconds: 5, offsetMinutes: 345 })).toBe("5 +0545");
});
