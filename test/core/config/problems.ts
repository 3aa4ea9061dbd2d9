import { expect } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";

/** What `loadConfig` has against a config, a line for each problem. */
export function problems(input) {
  try {
    loadConfig(input);
  } catch (error) {
    expect(error.code).toBe("config");
    return error.details.problems.map(({ path, message }) => `${path}: ${message}`);
  }
  return [];
}
