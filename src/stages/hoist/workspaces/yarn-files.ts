import { joinPath } from "../../../text/paths.js";
import { originComment } from "../origin-note.js";
import { asString, readData } from "../packages/read-data.js";
import type { NpmPackage } from "../packages/read-npm.js";
import type { Tip } from "../root-file.js";
import type { Workspace } from "./members.js";

const YARNRC = ".yarnrc.yml";
const IGNORED = [
  ".pnp.*",
  ".yarn/*",
  "!.yarn/patches",
  "!.yarn/plugins",
  "!.yarn/releases",
  "!.yarn/sdks",
  "!.yarn/versions",
];

/**
 * Yarn 2 and later default to Plug'n'Play, which breaks packages that expect node_modules. So the root gets another
 * linker only if all folders use that one. Yarn 1 does not read the file.
 */
export async function yarnFiles(
  tip: Tip,
  packages: readonly NpmPackage[],
  version: string | undefined,
): Promise<Workspace> {
  if (version?.startsWith("1.")) return { files: [], items: [], ignored: [] };
  const linkers = new Set<string>();
  for (const top of packages.filter(({ dir, owner }) => dir === owner.dir)) linkers.add(await linkerOf(tip, top));
  const linker = (linkers.size === 1 && ["pnp", "pnpm"].find((each) => linkers.has(each))) || "node-modules";
  const text = `${originComment("the Yarn settings of each folder")}nodeLinker: ${linker}\n`;
  return { files: [{ path: YARNRC, text, reviewOther: () => [] }], items: [], ignored: IGNORED };
}

async function linkerOf(tip: Tip, { dir, data }: NpmPackage): Promise<string> {
  const settings = await readData(tip, joinPath(dir, YARNRC));
  if ("data" in settings) return asString(settings.data.nodeLinker) || "pnp";
  return /^yarn@(?!1\.)/.test(asString(data.packageManager)) ? "pnp" : "node-modules";
}
