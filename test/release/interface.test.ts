import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../helpers/sandbox.js";
import { PARTS } from "./interface.js";

const released = JSON.parse(readFileSync(join(ROOT, "fixtures/release-3c82fb1/interface.json"), "utf8"));

// A later version may add to each list, and may take nothing away.
describe.each(Object.keys(released))("%s", (part) => {
  let today;
  beforeAll(async () => {
    today = await PARTS[part](ROOT);
  });

  test.each(Object.keys(released[part]))("nothing is gone from the release's %s", (list) => {
    expect(released[part][list].filter((entry) => !today[list]?.includes(entry))).toEqual([]);
  });
});
