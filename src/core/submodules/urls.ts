import { isAbsolute, resolve } from "node:path";
import type { Git } from "../../lib/git/run/git.js";
import { settingOf, type Submodule } from "../../lib/gitmodules/gitmodules.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import type { Location } from "../config/config.js";
import { warning, type WithWarnings } from "../warning.js";

/** Resolves a submodule's URL as git does: `base` counts as a folder, and `../` may go up to the colon of `host:path`. */
export function resolveUrl(base: string, url: string): string {
  if (!isRelativeUrl(url)) return url;
  let resolved = `${base.replace(/\/+$/, "")}/`;
  let rest = url;
  for (; isRelativeUrl(rest); rest = rest.slice(rest.indexOf("/") + 1)) {
    if (rest.startsWith("../"))
      resolved = resolved.replace(resolved.slice(0, -1).includes("/") ? /[^/]+\/$/ : /[^:]+\/$/, "");
  }
  return resolved + rest;
}

/** The URL that a source's relative submodule URLs start at: its own, or if it is a local clone, its origin's. */
export async function findBaseUrl(
  { name, location }: { name: string; location: Location },
  localRepository: Git | undefined,
  submodules: readonly Submodule[],
): Promise<WithWarnings & { baseUrl: string }> {
  if (!submodules.some((submodule) => isRelativeUrl(settingOf(submodule, "url") ?? "")))
    return { baseUrl: withoutCredentials(location.url), warnings: [] };
  const origin = (await localRepository?.text(["config", "remote.origin.url"], { allow: [1] })) ?? "";
  const baseUrl = isRelativeUrl(origin) ? resolve(location.url, origin) : withoutCredentials(origin || location.url);
  const message =
    "Its relative submodule URLs become paths on this machine. To get URLs that work elsewhere, give the source an origin, or name its URL in the config.";
  return { baseUrl, warnings: isAbsolute(baseUrl) ? [warning("submodule-url", message, name)] : [] };
}

function isRelativeUrl(url: string): boolean {
  return /^\.\.?\//.test(url);
}
