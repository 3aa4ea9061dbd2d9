import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { BATCH_BYTES, RecordEncoder } from "./record-encoder.js";
import type { StreamRecord } from "./records.js";

type Records = AsyncIterable<StreamRecord> | Iterable<StreamRecord>;

/** Writes records as a fast-import stream, no faster than `output` takes them, and then ends it. */
export async function writeStream(records: Records, output: Writable): Promise<void> {
  await pipeline(encodeAll(records), output);
}

async function* encodeAll(records: Records): AsyncGenerator<Buffer> {
  const encoder = new RecordEncoder();
  for await (const record of records) {
    encoder.add(record);
    if (encoder.size >= BATCH_BYTES) yield* encoder.take();
  }
  yield* encoder.take();
}
