import { expect } from "vitest";
import { formatAnalysis } from "../../../src/features/report/analysis-text.js";
import { analyzeSources } from "../../../src/index.js";
import { lines } from "../../helpers/git.js";
import { warnings } from "../../helpers/sandbox.js";
import { paste } from "./paste.js";

export const text = (analysis, verbose = false) =>
  formatAnalysis(analysis, { columns: 100, widthOf: (each) => each.length, verbose, bold: (each) => each });
export const analyze = (box, config) => analyzeSources(box.config(config));
export const everyPath = (dir) =>
  [...new Set(lines(dir, "log", "--branches", "--format=", "--name-only", "-z"))].sort();

/** Pastes what `analyze` prints, expects that to settle everything, and merges. Returns the first analysis's decisions. */
export async function settle(box, config) {
  const analysis = await analyze(box, config);
  expect(analysis.decisions).not.toEqual([]);
  const settled = paste(config, text(analysis, true));
  expect((await analyze(box, settled)).decisions).toEqual([]);
  expect(warnings(await box.merge(settled), "unused-rule")).toEqual([]);
  return analysis.decisions;
}
