import { commandSign, inScript, NEEDS_LOCK_FILE } from "../../model/signs.js";
import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isGenerated, lockFileItems } from "../../packages/members.js";
import { atRoot, type Found, isTop } from "../../packages/package.js";
import { CARGO_ACTIONS } from "./cargo-actions.js";
import { findCargoCommands } from "./cargo-commands.js";
import { chooseCrates, membersOf } from "./cargo-members.js";
import { generateCargoWorkspace } from "./cargo-workspace.js";
import { CONFIG, type Crate, LOCK_FILE, MANIFEST, readCrates } from "./read-cargo.js";

export const CARGO: Ecosystem<Found<Crate>> = {
  rootManifest: MANIFEST,
  buildScript: "build.rs",
  actions: CARGO_ACTIONS,
  read: readCrates,
  findCommands: findCargoCommands,
  findWorkspace,
  generate: generateCargoWorkspace,
  findLockFiles: async (tip, found) =>
    lockFileItems(tip, await findMembers(tip, found), {
      rootLock: LOCK_FILE,
      names: [LOCK_FILE],
      command: "cargo generate-lockfile",
    }),
};

const LOCKED = inScript(/\bcargo\b.{0,200}--(locked|frozen)\b/, NEEDS_LOCK_FILE);
const WHOLE_WORKSPACE = commandSign(
  /\bcargo\b.{0,200}--(workspace|all)(?![\w-])|(^|[\s"'=]|\.\/)target\//,
  "In a Cargo workspace, --workspace means all projects, and target/ is at the root.",
  "Name the project's crates with -p, and correct any path to target/.",
);

async function findMembers(tip: Tip, { packages }: Found<Crate>): Promise<readonly Crate[]> {
  return isGenerated(tip, MANIFEST)
    ? (await chooseCrates(tip, packages)).members
    : membersOf(atRoot(packages)?.data, packages);
}

async function findWorkspace(tip: Tip, found: Found<Crate>): Promise<RootWorkspace> {
  const members = await findMembers(tip, found);
  return {
    // Only the crate at the top of a folder decides where that project's `Cargo.lock` and `target` are.
    members: members.filter((crate) => isTop(crate) && crate.workspace !== crate.dir),
    lockFile: LOCK_FILE,
    settingsForAll: tip.config.hoist.includes("workspaces") || tip.files.has(CONFIG) ? [CONFIG] : [],
    replacedLockFiles: [LOCK_FILE],
    buildFolder: "target",
    dependabot: "cargo",
    foundBy: ["swatinem/rust-cache"],
    // Without a lock file in the folder, an earlier step must be writing one.
    signs: ({ files }) => [
      ...(files.includes(LOCK_FILE) && !tip.files.has(LOCK_FILE) ? [LOCKED] : []),
      WHOLE_WORKSPACE,
    ],
  };
}
