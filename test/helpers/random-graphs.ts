import fc from "fast-check";

const step = fc.record({
  parents: fc.oneof(
    { weight: 6, arbitrary: fc.constant(1) },
    { weight: 4, arbitrary: fc.constant(2) },
    fc.constant(0),
    fc.constant(3),
  ),
  back: fc.array(fc.nat(3), { minLength: 3, maxLength: 3 }),
  clock: fc.oneof({ weight: 8, arbitrary: fc.nat(2) }, fc.constantFrom(-444_000, 690_000, -5)),
  ref: fc.constantFrom("", "", "", "", "branch", "tags/v"),
});

/** Commits with merges, back-merges, several roots, ties and wrong clocks. */
export const randomSteps = fc.array(step, { minLength: 1, maxLength: 14, size: "max" });

/** The steps in `Repo.graph` notation, with commits named `<prefix>0`, `<prefix>1`… */
export function toNotation(prefix, steps) {
  const words = steps.flatMap(({ parents, back, clock, ref }, index) => {
    const chosen = new Set(
      back.slice(0, index === 0 ? 0 : parents).map((distance) => prefix + Math.max(0, index - 1 - distance)),
    );
    return [`${prefix}${index}@${index + clock}:${[...chosen]}`, ...(ref ? [`${ref}${index}=${prefix}${index}`] : [])];
  });
  return words.join(" ");
}

/** SEED and RUNS widen the search by hand. */
export const seeded = (seed, runs) => ({
  seed: Number(process.env.SEED ?? seed),
  numRuns: Number(process.env.RUNS ?? runs),
  endOnFailure: true,
});
