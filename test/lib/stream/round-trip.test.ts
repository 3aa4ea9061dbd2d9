import { PassThrough, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseStream, writeStream } from "../../../src/index.js";
import { git, gitBytes } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import { anyRecords } from "./arbitraries.js";

async function parse(chunks) {
  const records = [];
  for await (const record of parseStream(chunks)) records.push(record);
  return records;
}

async function format(records) {
  const pipe = new PassThrough();
  return (await Promise.all([buffer(pipe), writeStream(records, pipe)]))[0];
}

const framed = (list) => [{ type: "feature", text: "done" }, ...list, { type: "done" }];

test("any records round-trip, at any chunk boundaries", async () => {
  const property = fc.asyncProperty(
    anyRecords,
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
  const property = fc.asyncProperty(anyRecords, fc.nat(), async (list, place) => {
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
  const property = fc.asyncProperty(anyRecords, fc.nat(), fc.nat(255), async (list, place, byte) => {
    const stream = await format(framed(list));
    stream[place % stream.length] = byte;
    await parse([stream]).catch((error) => {
      errors++;
      expect(error).toMatchObject({ code: "stream", details: { offset: expect.any(Number) } });
    });
  });
  await fc.assert(property, { seed: 4, numRuns: 300 });
  expect(errors).toBeGreaterThan(50);
});

test("an error's offset counts from the start of the stream, not of its chunk", async () => {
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
