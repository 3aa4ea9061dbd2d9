import { readdirSync } from "node:fs";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { noCycle } from "./scripts/eslint-no-cycle.js";

const STAGES = readdirSync(new URL("src/stages", import.meta.url));

const above = (folders, message) => ({ regex: `^(\\.\\./)+(${folders.join("|")})(/|\\.js$)`, message });
const UPWARD = above(
  ["cli", "commands", "stages", "index"],
  "Imports point from cli to commands to stages to the rest.",
);
const OTHER_STAGE = {
  regex: `^\\.\\./(${STAGES.join("|")})/`,
  message: "No stage imports another. Pass data through the command, or move shared code below the stages.",
};
const STARTS_GIT = {
  regex: "^(\\.\\./)+git/(?!refs\\.js$)",
  message: "This code works on plain data, so that it can be tested in memory.",
};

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
  restrict(["src/*/**"], UPWARD),
  restrict(["src/cli/**"], above(["stages"], "The command line calls commands, and never a stage.")),
  restrict(["src/commands/**"], above(["cli", "index"], UPWARD.message)),
  restrict(["src/stages/**"], UPWARD, OTHER_STAGE),
  restrict(["src/stages/{select,plan}/**"], UPWARD, OTHER_STAGE, STARTS_GIT),
  restrict(["src/{shapes,timeline,graph}/**"], UPWARD, STARTS_GIT),
  restrict(
    ["src/stages/verify/**"],
    UPWARD,
    OTHER_STAGE,
    above(
      ["shapes", "timeline", "graph", "submodules/(?:root-file|source-entries|urls)"],
      "The check shares no logic with what it checks.",
    ),
  ),
  restrict(["src/stream/**"], { regex: "^\\.\\./(?!text/|errors\\.js$)", message: "The stream format stands alone." }),
);
