import { isAbsolute, resolve } from "node:path";
import { isRelativeUrl } from "../carry/submodules.js";
import { settingOf, type Submodule } from "../source/gitmodules.js";
import type { Source } from "../source/open-source.js";
import { withoutCredentials } from "../text/credentials.js";

/** Where a source's relative submodule URLs start: its own URL, or for a local clone, its origin's. */
export async function submoduleBase(
  { config: { location }, origin, findings }: Source,
  submodules: Submodule[],
): Promise<string> {
  if (!submodules.some((submodule) => isRelativeUrl(settingOf(submodule, "url") ?? "")))
    return withoutCredentials(location.url);
  const originUrl =
    origin.kind === "local" ? await origin.git.text(["config", "remote.origin.url"], { allow: [1] }) : "";
  const url = isRelativeUrl(originUrl)
    ? resolve(location.url, originUrl)
    : withoutCredentials(originUrl || location.url);
  if (isAbsolute(url)) {
    findings.warn(
      "submodule-url",
      "Its relative submodule URLs become paths on this machine. To get URLs that work elsewhere, give the source an origin, or name its URL in the config.",
    );
  }
  return url;
}
