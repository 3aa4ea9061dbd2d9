import { expect } from "vitest";
import { FILE_DAMAGE } from "./damage/file-damage.js";
import { makeHonestOutput } from "./damage/honest-output.js";
import { Output } from "./damage/output.js";
import { RECORD_DAMAGE, rewordPeoplesCommit } from "./damage/record-damage.js";
import { testSeeds } from "./seeded-tests.js";

const KINDS = { ...FILE_DAMAGE, ...RECORD_DAMAGE };

// DAMAGES is the number of kinds that each seed tries. With 100, it tries them all.
const DAMAGES = Number(process.env.DAMAGES ?? 12);

testSeeds("verify fails on an output that is damaged", ["interleave"], async (run) => {
  const { box, random, log, count } = run;
  const sources = await makeHonestOutput(run);
  const honest = Output.read(box.out, sources);
  await box.verify();
  const verify = (output) => box.verify({ output: output.save(box.path("rewritten.git")) });

  // If the rewrite itself left a trace, every damage would be found for the wrong reason.
  const harmless = honest.copy();
  log(`No damage: ${rewordPeoplesCommit(harmless)}`);
  await verify(harmless);

  const missed = [];
  for (const kind of random.shuffle(Object.keys(KINDS)).slice(0, DAMAGES)) {
    const output = honest.copy();
    const damage = KINDS[kind](output, random);
    if (!damage) continue;
    const error = await verify(output).then(
      () => undefined,
      (thrown) => thrown,
    );
    const verdict = error ? `${error.code}: ${error.message.split("\n").slice(0, 2).join(" ")}` : "verify passes";
    log(`${kind}: ${damage}\n      ${verdict}`);
    count("damaged outputs");
    count(`damage: ${kind}`);
    if (error?.code !== "verify") missed.push(`${kind}: ${damage}: ${verdict}`);
  }
  expect(missed.join("\n"), "damage that verify did not report").toBe("");
});
