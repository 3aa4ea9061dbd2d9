import { type ActionUse, type KnownAction, GLOBS, ownFile, PATH } from "../../model/actions.js";
import { ALL_LOCK_FILES, LOCK_FILES } from "./package-manager.js";
import { PACKAGE_JSON } from "./read-npm.js";

export const NPM_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-node": {
    paths: {
      "node-version-file": PATH,
      "cache-dependency-path": { ...GLOBS, fallback: lockFileOf },
    },
  },
  // It fails if "version" is not that of the manifest's "packageManager", and the root's may be another project's.
  "pnpm/action-setup": { paths: { package_json_file: ownFile(PACKAGE_JSON) }, opaque: ["run_install"] },
};

/** Since v5, a "packageManager" in the root's manifest turns the cache on too, and it fails without a lock file. */
function lockFileOf({ input, file, version }: ActionUse): string | undefined {
  if (!input("cache") && /^v[1-4]\b/.test(version)) return undefined;
  const own = Object.entries(LOCK_FILES).find(([manager]) => manager === input("cache"))?.[1] ?? [];
  return [...own, ...ALL_LOCK_FILES].find(file);
}
