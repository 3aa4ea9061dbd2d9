import type { TodoItem } from "../../../core/report/report.js";
import { printable } from "../../../lib/text/display.js";
import { originComment } from "../origin-note.js";
import { placeIn } from "../packages/package.js";
import { asString, asStrings, asTable, matchFolders, parseData } from "../packages/read-data.js";
import { type NpmPackage, type NpmPackages, PNPM_WORKSPACE } from "../packages/read-npm.js";
import type { RootFile } from "../root-file.js";
import { blockLines } from "../yaml/write-yaml.js";
import { unlistedItems, type Workspace } from "./members.js";

type Catalogs = Map<string, Map<string, string>>;

/** Unless it is told to link them, pnpm takes siblings from the registry. */
export function pnpmFiles(found: NpmPackages, members: readonly NpmPackage[], version: string | undefined): Workspace {
  const dirs = members.map(({ dir }) => dir);
  const { catalogs, items } = mergeCatalogs(found);
  const settings = {
    packages: dirs,
    linkWorkspacePackages: true,
    ...(catalogs.size > 0 && {
      catalogs: Object.fromEntries(Array.from(catalogs, ([name, ranges]) => [name, Object.fromEntries(ranges)])),
    }),
  };
  const workspace: RootFile = {
    path: PNPM_WORKSPACE,
    text: `${originComment("the packages of each folder")}${blockLines(settings).join("\n")}\n`,
    async reviewOther(text) {
      const parsed = await parseData(PNPM_WORKSPACE, text);
      const data = "data" in parsed ? parsed.data : {};
      const isListed = matchFolders(asStrings(data.packages));
      return [
        ...unlistedItems(
          PNPM_WORKSPACE,
          '"packages"',
          dirs.filter((dir) => !isListed?.(dir)),
        ),
        ...unlistedItems(
          PNPM_WORKSPACE,
          "top level",
          "linkWorkspacePackages" in data ? [] : ["linkWorkspacePackages: true"],
        ),
      ];
    },
  };
  const [major = 0, minor = 0] = version?.split(".").map(Number) ?? [];
  const npmrc = {
    path: ".npmrc",
    text: `${originComment(`${PNPM_WORKSPACE}, whose settings pnpm before 10.6 does not read`)}link-workspace-packages=true\n`,
  };
  return { files: major > 10 || (major === 10 && minor >= 6) ? [workspace] : [workspace, npmrc], items, ignored: [] };
}

/** `catalog:` ranges are looked up at the root only. Where two folders disagree, the first one wins. */
function mergeCatalogs({ pnpmFiles: files }: NpmPackages): { catalogs: Catalogs; items: TodoItem[] } {
  const catalogs: Catalogs = new Map();
  const items: TodoItem[] = [];
  for (const file of files) {
    for (const [catalog, entries] of Object.entries({ default: file.data.catalog, ...asTable(file.data.catalogs) })) {
      for (const [name, value] of Object.entries(asTable(entries))) {
        const range = typeof value === "number" ? String(value) : asString(value);
        const ranges = catalogs.get(catalog) ?? new Map<string, string>();
        const winner = ranges.get(name) ?? range;
        catalogs.set(catalog, ranges.set(name, winner));
        if (winner === range) continue;
        items.push({
          code: "workspace",
          ...placeIn(file, "catalog", name),
          message: printable(`The root catalog has ${name} ${winner} from another folder, and not ${range}.`),
          next: "Make the two agree, or move one to a catalog with another name. Then run an update.",
        });
      }
    }
  }
  return { catalogs, items };
}
