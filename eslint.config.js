import { readdirSync } from "node:fs";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { noCycle } from "./scripts/eslint-no-cycle.js";

/** Imports point down this list. */
const LAYERS = ["cli", "index", "commands", "features", "stages", "core", "lib"];
const STAGES = readdirSync(new URL("src/stages", import.meta.url));

const from = (paths, message) => ({ regex: `^(\\.\\./)+(${paths.join("|")})(/|\\.js$)`, message });
const above = (layer) => from(LAYERS.slice(0, LAYERS.indexOf(layer)), `Imports point down: ${LAYERS.join(", ")}.`);
const OTHER_STAGE = from(
  STAGES,
  "No stage imports another. Pass data through the command, or move shared code to core.",
);
const STARTS_GIT = from(
  ["lib/git/(?!format/|refs/refs\\.js$).*"],
  "This code works on plain data, so that it can be tested in memory.",
);
const CHECKED = from(
  ["core/shapes", "core/plan", "lib/graph", "core/submodules/(?:root-file|source-entries|urls)"],
  "The check shares no logic with what it checks.",
);

/** A later entry replaces the patterns of an earlier one, so each lists all that apply. */
const restrict = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

export default defineConfig(
  { ignores: ["dist", "monorepo"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { "no-control-regex": "off" } },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { "no-cycle": noCycle } } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "local/no-cycle": "error",
    },
  },
  ...["commands", "features", "core", "lib"].map((layer) => restrict([`src/${layer}/**`], above(layer))),
  restrict(["src/cli/**"], from(["stages"], "The command line calls commands, and never a stage.")),
  restrict(["src/stages/**"], above("stages"), OTHER_STAGE),
  restrict(["src/stages/{select,plan}/**"], above("stages"), OTHER_STAGE, STARTS_GIT),
  restrict(["src/stages/verify/**"], above("stages"), OTHER_STAGE, CHECKED),
  restrict(["src/core/{shapes,plan}/**"], above("core"), STARTS_GIT),
  restrict(["src/lib/stream/**"], {
    regex: "^\\.\\./(?!text/|errors\\.js$)",
    message: "The stream format stands alone.",
  }),
);
