import { defineConfig } from "vitest/config";

// Most of the time goes to starting git, which takes longer the more memory the worker holds. These files load a
// compiler, a browser's driver or very large blobs, so each gets a worker that ends with it.
const HEAVY = [
  "test/properties/damage.test.ts",
  "test/properties/team.test.ts",
  "test/release/interface.test.ts",
  "test/features/report/page.test.ts",
  "test/scripts/eslint-no-cycle.test.ts",
  "test/stages/filter/contents.test.ts",
  "test/features/hoist/left-to-do.test.ts",
  "test/stages/write/copy-objects.test.ts",
];

const common = {
  setupFiles: ["test/helpers/setup.ts"],
  unstubEnvs: true,
  // The limits are there to end a hang; speed is the benchmark's business.
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    globalSetup: ["test/helpers/global-setup.ts"],
    maxWorkers: "100%",
    projects: [
      // These share workers, so that src/ is loaded once and not for each file. No test may leave a global changed.
      { test: { ...common, name: "light", include: ["test/**/*.test.ts"], exclude: HEAVY, isolate: false } },
      { test: { ...common, name: "heavy", include: HEAVY } },
    ],
  },
});
