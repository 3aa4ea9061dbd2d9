import { ByteReader, IncompleteRecord } from "./byte-reader.js";
import { parseRecord } from "./parse-record.js";
import type { StreamRecord } from "./records.js";

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * Reads a fast-import stream, such as the output of `git fast-export`. It takes input only as records are consumed,
 * and holds one record at a time. A cut or garbled stream throws an error with the byte offset.
 */
export async function* parseStream(input: Chunks): AsyncGenerator<StreamRecord> {
  let pending: Uint8Array[] = [];
  let [length, needed, offset] = [0, 0, 0];
  let mustEndWithDone = false;

  for await (const chunk of withEndMarker(input)) {
    if (chunk) {
      pending.push(chunk);
      length += chunk.length;
      if (length < needed) continue;
    }
    const bytes = Buffer.concat(pending);
    const reader = new ByteReader(bytes, offset, !chunk);
    for (;;) {
      const start = reader.at;
      const record = tryParseRecord(reader);
      if (record instanceof IncompleteRecord) {
        pending = [bytes.subarray(start)];
        length = bytes.length - start;
        offset += start;
        // A long record is parsed from its start at each try. Waiting for twice the bytes keeps the total time linear.
        needed = Math.max(record.needed - start, length * 2);
        break;
      }
      if (!record) return mustEndWithDone ? reader.fail('it ends before the "done" that it promised') : undefined;
      yield record;
      if (record.type === "done") return;
      if (record.type === "feature" && record.text === "done") mustEndWithDone = true;
    }
  }
}

async function* withEndMarker(input: Chunks): AsyncGenerator<Uint8Array | undefined> {
  yield* input;
  yield undefined;
}

function tryParseRecord(reader: ByteReader): StreamRecord | IncompleteRecord | undefined {
  try {
    return parseRecord(reader);
  } catch (error) {
    if (error instanceof IncompleteRecord) return error;
    throw error;
  }
}
