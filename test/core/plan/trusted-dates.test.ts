import { expect, test } from "vitest";
import { trustedDates } from "../../../src/core/plan/trusted-dates.js";

const numbers = (text) => text.split(" ").filter(Boolean).map(Number);

test.each([
  ["dates that are in order stay", "1 2 2 3", "1 2 2 3"],
  ["a date far ahead takes the one before it", "10 999 12 14", "10 10 12 14"],
  ["a date far behind takes the one before it", "10 0 12", "10 10 12"],
  ["a wrong first date takes the one after it", "999 10 12", "10 10 12"],
  ["of two dates out of order, the typical one is trusted if it is first", "10 0", "10 10"],
  ["of two dates out of order, the typical one is trusted if it is last", "999 10", "10 10"],
  ["no dates give none", "", ""],
])("%s", (_, dates, expected) => {
  expect(trustedDates(numbers(dates), 11)).toEqual(numbers(expected));
});
