import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../helpers/sandbox.js";
import { fixture, RELEASES } from "./fixtures.js";
import { PARTS } from "./interface.js";

// A later version may add to each list, and may take nothing away.
describe.each(Object.keys(PARTS))("%s", (part) => {
  let today;
  beforeAll(async () => {
    today = await PARTS[part](ROOT);
  });

  describe.each(RELEASES)("of release %s", (release) => {
    const released = JSON.parse(fixture(release, "interface.json"))[part];

    test.each(Object.keys(released))("nothing is gone from its %s", (list) => {
      expect(released[list].filter((entry) => !today[list]?.includes(entry))).toEqual([]);
    });
  });
});
