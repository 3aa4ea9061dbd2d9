import { type KnownAction, ROOT } from "../../model/actions.js";

export const CARGO_ACTIONS: Record<string, KnownAction> = {
  "dtolnay/install": {},
  "dtolnay/rust-toolchain": {},
  "swatinem/rust-cache": {
    paths: { workspaces: { ...ROOT, form: "arrows" }, "cache-directories": { form: "spaces" } },
  },
};
