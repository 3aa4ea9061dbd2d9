import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, test } from "vitest";
import { seeded } from "../helpers/random-graphs.js";
import { Sandbox, SHAPES, shapes } from "../helpers/sandbox.js";
import { Random } from "./random.js";

/** The variables that change what a seed does. With one of them set, a seed can take minutes. */
const SETTINGS = ["ROUNDS", "DAMAGES", "REPOS"].filter((name) => process.env[name]);
const TIMEOUT = SETTINGS.length > 0 ? 3_600_000 : undefined;

/**
 * Declares a test for each shape and seed, so that one failure hides no other and can be run again alone.
 *
 * SEED is the first seed, and RUNS the number of seeds. Without RUNS, one seed is played, in `shapes(...quickShapes)`. COUNTS=1
 * prints what happened how often. KEEP names a folder that gets a copy of the repositories of each test that fails.
 */
export function testSeeds(title, quickShapes, play) {
  const { seed: first, numRuns } = seeded(1, 1);
  const seeds = Array.from({ length: numRuns }, (_, index) => first + index);
  const counts = new Map();
  const count = (what) => void counts.set(what, (counts.get(what) ?? 0) + 1);

  describe.each(process.env.RUNS ? SHAPES : shapes(...quickShapes))(`%s: ${title}`, (shape) => {
    test.each(seeds)("seed %i", { timeout: TIMEOUT }, async (seed) => {
      const box = new Sandbox();
      const log = [];
      try {
        await play({ box, shape, random: new Random(`${shape} ${seed}`), count, log: (line) => void log.push(line) });
        count("seeds that passed");
      } catch (error) {
        count("seeds that failed");
        if (process.env.KEEP) keep(box, join(process.env.KEEP, `${shape}-${seed}`));
        const story = log.map((line) => `  ${line}`).join("\n");
        const variables = [`SEED=${seed} RUNS=1`, ...SETTINGS.map((name) => `${name}=${process.env[name]}`)];
        error.message += `\n\nTo repeat it: ${variables.join(" ")}, with -t ${shape}:\n${story}\n`;
        throw error;
      }
    });
  });

  afterAll(() => {
    if (!process.env.COUNTS) return;
    const rows = [...counts].sort(([a], [b]) => a.localeCompare(b));
    process.stdout.write(`\n${rows.map(([what, times]) => `${String(times).padStart(7)}  ${what}\n`).join("")}`);
  });
}

function keep(box, folder) {
  rmSync(folder, { recursive: true, force: true });
  cpSync(box.dir, folder, { recursive: true, verbatimSymlinks: true });
}
