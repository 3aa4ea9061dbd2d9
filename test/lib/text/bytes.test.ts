import fc from "fast-check";
import { test } from "vitest";
import { toBytes, toText } from "../../../src/lib/text/bytes.js";
import { anyBytes } from "../stream/arbitraries.js";

test("any bytes survive as text", () => {
  fc.assert(
    fc.property(anyBytes, (data) => toBytes(toText(data)).equals(data)),
    { seed: 1, numRuns: 2000 },
  );
});
