// What works otherwise in a member of the root workspace.

import { actionNote, commandSign, inScript, NEEDS_LOCK_FILE, type Sign, stepNote } from "../../model/signs.js";
import type { PackageManager } from "./package-manager.js";

export const OWN_NODE_MODULES = /(^|[\s"'=])(\.\/)?node_modules\/[\w.@]/;

/** A manifest may have these as well as a workflow. */
export function memberCommands(manager: PackageManager): Sign[] {
  // pnpm gives each package its own node_modules, and goes by the nearest pnpm-workspace.yaml.
  if (manager === "pnpm") return [];
  return [
    commandSign(
      /\bnpm\b.{0,200} (--workspaces|-ws)(?![\w=-])|\byarn workspaces (run|foreach)\b(?!.{0,200}--(include|from)\b)/,
      "This no longer means the project's own packages: in its folder npm skips them without failing, and Yarn may take all projects.",
      'Name the packages or their folder, as with npm\'s "--workspace=packages" or Yarn\'s "--include".',
    ),
    commandSign(
      OWN_NODE_MODULES,
      "The root workspace installs most packages in the root node_modules, so this path may lead nowhere.",
      "Call the program by its name in a script of package.json, or through npx.",
    ),
  ];
}

export const FROZEN_INSTALL = inScript(/\bnpm (ci|clean-install)\b|--frozen-lockfile|--immutable\b/, NEEDS_LOCK_FILE);

export const NPM_COMMANDS = [
  commandSign(
    /\bnpm (config|get|set)\b(?!.{0,200}--no-workspaces)/,
    '"npm config" fails in a member of a workspace.',
    "Add --no-workspaces to it, or set an npm_config_* variable.",
  ),
  commandSign(
    /\bnpm( -\S{1,20}){0,5} (ls|list)\b.{0,200}([^|]\|[^|]|[>)`])/,
    '"npm ls" prints a different format in a workspace, so a step that reads it may skip work without failing.',
    'Check what reads it. "npm pkg get" or "npm query" may do instead.',
  ),
  commandSign(
    /\bnpm version\b/,
    '"npm version" makes no commit and no tag in a member of a workspace.',
    "Commit and tag in the script, with the project's prefix.",
  ),
];

export const OLD_NODE = {
  key: /^node([-_]?version)?$/i,
  pattern: /^v?(\d|1[0-4])(\.|$)/,
  note: actionNote(
    "This workflow uses a Node.js older than 15, whose npm knows no workspaces and installs the monorepo's other packages from the registry.",
    "Drop those versions, or accept that they test against published packages.",
  ),
};

export const CACHED_MODULES = {
  pattern: /node_modules/,
  note: stepNote(
    "A workspace installs most packages in the root node_modules, which this path may miss.",
    "Cache the package manager's own folder instead.",
  ),
};
