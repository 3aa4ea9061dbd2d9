import { type KnownAction, GLOBS, ownFile, PATH } from "../../model/actions.js";
import { ALL_LOCK_FILES } from "./package-manager.js";
import { PACKAGE_JSON } from "./read-npm.js";

export const NPM_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-node": {
    paths: {
      "node-version-file": PATH,
      "cache-dependency-path": {
        ...GLOBS,
        fallback: (has) => (has.input("cache") ? ALL_LOCK_FILES.find(has.file) : undefined),
      },
    },
  },
  // It fails if "version" is not that of the manifest's "packageManager", and the root's may be another project's.
  "pnpm/action-setup": { paths: { package_json_file: ownFile(PACKAGE_JSON) }, opaque: ["run_install"] },
};
