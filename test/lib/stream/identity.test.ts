import { expect, test } from "vitest";
import { formatDate, parseDate } from "../../../src/index.js";

test("a date is read as seconds and an offset", () => {
  expect(parseDate("5 -0130")).toEqual({ seconds: 5, offsetMinutes: -90 });
});

test("an offset is written as hours and minutes", () => {
  expect(formatDate({ seconds: 5, offsetMinutes: 345 })).toBe("5 +0545");
});
