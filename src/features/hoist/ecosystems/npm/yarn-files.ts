import { joinPath } from "../../../../lib/text/paths.js";
import { generatedComment } from "../../model/root-file.js";
import type { Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { resolveFolder } from "../../packages/folders.js";
import { isTop } from "../../packages/package.js";
import { asString, parseData } from "../../packages/read-data.js";
import { blockLines } from "../../yaml/write-yaml.js";
import { isModernYarn } from "./package-manager.js";
import type { NpmPackage } from "./read-npm.js";

export const YARNRC = ".yarnrc.yml";
const COMMITTED = ["patches", "plugins", "releases", "sdks", "versions"];
const IGNORED = [".pnp.*", ".yarn/*", ...COMMITTED.map((folder) => `!.yarn/${folder}`)];

/**
 * Yarn 2 and later default to Plug'n'Play, which breaks packages that expect node_modules. So the root gets another
 * linker only if all folders use that one. Yarn 1 reads only `yarnPath` from the file, and hands over to that release.
 */
export async function yarnFiles(
  tip: Tip,
  packages: readonly NpmPackage[],
  version?: string,
): Promise<GeneratedWorkspace> {
  if (version?.startsWith("1.")) return { files: [], items: [] };
  const folders: FolderSettings[] = [];
  for (const top of packages.filter(isTop)) folders.push(await readSettings(tip, top));
  const nodeLinker = ["pnp", "pnpm"].find((each) => folders.every(({ linker }) => linker === each)) ?? "node-modules";
  const yarnPath = folders.find(
    ({ release, pin }) => tip.files.has(release) && (!version || pin === `yarn@${version}`),
  )?.release;
  const lines = blockLines({ nodeLinker, ...(yarnPath && { yarnPath }) });
  const text = `${generatedComment("the Yarn settings of each folder")}${lines.join("\n")}\n`;
  return { files: [{ path: YARNRC, text, reviewOther: () => [] }], items: [], ignored: IGNORED };
}

/** A folder's linker, its `packageManager`, and its `yarnPath` as a path from the root. */
type FolderSettings = Readonly<Record<"linker" | "pin" | "release", string>>;

async function readSettings(tip: Tip, top: NpmPackage): Promise<FolderSettings> {
  const { dir, data } = top;
  const parsed = await parseData(YARNRC, await tip.read(joinPath(dir, YARNRC)));
  const settings = "data" in parsed ? parsed.data : undefined;
  const pin = asString(data.packageManager);
  const linker = asString(settings?.nodeLinker) || (isModernYarn(tip, top) ? "pnp" : "node-modules");
  return { linker, pin, release: resolveFolder(dir, asString(settings?.yarnPath)) };
}
