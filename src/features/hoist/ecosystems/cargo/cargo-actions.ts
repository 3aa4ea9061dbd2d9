import { type KnownAction, GLOBS, ROOT } from "../../model/actions.js";

export const CARGO_ACTIONS: Record<string, KnownAction> = {
  "dtolnay/install": {},
  "dtolnay/rust-toolchain": {},
  "swatinem/rust-cache": { paths: { workspaces: { ...GLOBS, ...ROOT }, "cache-directories": GLOBS } },
};
