import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// The tests start git some 50,000 times. Node.js does that with fork(), whose cost grows with the memory that the
// process holds: from 2 ms in a fresh worker to 20 ms in one that has grown freely. So the workers are kept small.
const SMALL_WORKER = {
  execArgv: ["--max-semi-space-size=4", "--heap-growing-percent=30", "--single-threaded-gc", "--v8-pool-size=1"],
  // Once it has freed one large block, glibc would serve later ones from heaps that it hardly ever gives back.
  env: { MALLOC_MMAP_THRESHOLD_: "32768", MALLOC_ARENA_MAX: "1" },
};

// These files load a compiler or a browser's driver, or work on very large data, so each gets a worker that ends with it.
const HEAVY = [
  "test/features/analyze/large-files.test.ts",
  "test/features/hoist/left-to-do.test.ts",
  "test/features/report/page.test.ts",
  "test/lib/git/edited-tree.test.ts",
  "test/lib/patterns/long-lines.test.ts",
  "test/release/interface.test.ts",
  "test/scripts/eslint-no-cycle.test.ts",
  "test/stages/filter/contents.test.ts",
  "test/stages/plan/plan-history.test.ts",
  "test/stages/write/copy-objects.test.ts",
];

// These drive other programs: a forge, git-lfs, git-filter-repo, package managers, act, or the manual's own commands.
const TOOLS = [
  "test/docs/{ci,guide,library}.test.ts",
  "test/features/builds/*.test.ts",
  "test/features/hoist/tools/*.test.ts",
  "test/features/hoist/{go-and-cargo,npm-workspaces}.test.ts",
  "test/features/hoist/workflows/replay.test.ts",
  "test/features/remote/lfs.test.ts",
  "test/features/sources/inline*.test.ts",
  "test/forge/*.test.ts",
  "test/properties/inline.test.ts",
  "test/stages/carry/lfs.test.ts",
  "test/stages/filter/{filter-repo,lfs}.test.ts",
];

// These need only git, but each test plays days of a migration. With them, "npm test" takes over four minutes on a slow day.
const LONG = [
  "test/commands/export/*.test.ts",
  "test/commands/push/{cut-short,many-refs,servers}.test.ts",
  "test/commands/sync/{landings,pull-requests,quiet,ways-on}.test.ts",
  "test/commands/update/{accept,clones,resolutions,takeover,three-way}.test.ts",
];

const common = {
  setupFiles: ["test/helpers/setup.ts"],
  unstubEnvs: true,
  // The limits are there to end a hang; speed is the benchmark's business.
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

// These share workers, so that src/ is loaded once and not for each file. No test may leave a global changed.
const light = {
  name: "light",
  include: ["test/**/*.test.ts"],
  exclude: [...HEAVY, ...TOOLS, ...LONG],
  isolate: false,
  ...SMALL_WORKER,
};
const heavy = { name: "heavy", include: HEAVY };
// "npm run test:slow" runs this project and the one before it.
const tools = { name: "tools", include: [...TOOLS, ...LONG], isolate: false, ...SMALL_WORKER };

export default defineConfig({
  test: {
    globalSetup: ["test/helpers/global-setup.ts"],
    // Some tests wait for a lock or a timeout, and a spare worker uses that time.
    maxWorkers: availableParallelism() + 1,
    projects: [light, heavy, tools].map((project) => ({ test: { ...common, ...project } })),
  },
});
