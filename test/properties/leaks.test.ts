import { expect, test } from "vitest";
import { reportPage } from "../../src/features/report/pages.js";
import { allObjects, installed, readAll } from "../helpers/git.js";
import { seeded } from "../helpers/random-graphs.js";
import { Sandbox } from "../helpers/sandbox.js";
import { FILTERS } from "./leaks/filters.js";
import { Source } from "./leaks/source.js";
import { Random } from "./random.js";

const HAS_LFS = installed("git-lfs", "version");
const { seed: first, numRuns } = seeded(1, 2);
const NAMES = Object.keys(FILTERS);
const tagOf = (name) => `mark${NAMES.indexOf(name)}z`;

test.each(Array.from({ length: numRuns }, (_, index) => first + index))(
  "seed %i: nothing that a random mix of filters drops is in the output or its reports",
  async (seed) => {
    const [box, random] = [new Sandbox(), new Random(`leaks ${seed}`)];
    const source = new Source(box, HAS_LFS);
    box.repo("b", "x y");
    // A mix without a rule for files takes another way through the filter than one with.
    const share = random.pick([0.15, 0.4, 0.8]);
    const active = NAMES.filter((name, index) => random.chance(share) || index === seed % NAMES.length);
    const collect = (key) => Object.assign({}, ...active.map((name) => FILTERS[name][key]?.(tagOf(name), source)));
    const history = random.pick(["interleave", "linear", "merge"]);
    const others = {
      dir: random.pick(["a", "."]),
      followRenames: random.chance(0.2),
      pruneEmpty: random.pick(["auto", "always", "never"]),
    };
    box.config({
      history,
      replaceRefs: random.chance(0.3),
      repos: [{ url: "a", ...others, ...collect("rules") }, "b"],
    });

    const reports = [];
    for (const round of ["first", "second"]) {
      for (const name of random.shuffle(NAMES)) {
        const plant = () => FILTERS[name].plant(source, `${tagOf(name)}-${round}`, tagOf(name));
        // Linear history would fold the mark of a filter that is off away.
        if (random.chance(0.3) && active.includes(name)) source.onSide(plant);
        else plant();
      }
      const report = await box.update({ hooks: collect("hooks") });
      reports.push(JSON.stringify(report), reportPage(report));
    }

    const everything = [allObjects(box.out), ...Object.entries(readAll(box.out)).flat(), ...reports].join("\n");
    const found = NAMES.filter((name) => everything.includes(tagOf(name)));
    expect(found, JSON.stringify({ history, active })).toEqual(NAMES.filter((name) => !active.includes(name)));
    await box.verify();
  },
);
