import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Imports point one way: cli, then merge, then the rest. */
const forbid = (files, folders, ignores = []) => ({
  files,
  ignores,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex: `^(\\.\\./)+(${folders.join("|")})/` }] }] },
});

export default defineConfig(
  { ignores: ["dist", "monorepo"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { "no-control-regex": "off" } },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  forbid(["src/*/**"], ["cli", "merge"], ["src/cli/**", "src/merge/**"]),
  forbid(["src/merge/**"], ["cli"]),
  forbid(["src/verify/**"], ["cli", "merge", "filter", "timeline", "carry"]),
  forbid(["src/timeline/**"], ["cli", "merge", "git", "filter", "carry"]),
  forbid(["src/stream/**"], ["cli", "merge", "git", "filter", "carry", "timeline", "config", "source"]),
);
