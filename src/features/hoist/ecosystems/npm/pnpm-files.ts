import type { TodoItem } from "../../../../core/report/report.js";
import { printable } from "../../../../lib/text/display.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { foldersNotIn } from "../../packages/members.js";
import { placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable, dataIn } from "../../packages/read-data.js";
import { blockLines } from "../../yaml/write-yaml.js";
import { type NpmPackage, type NpmPackages, PNPM_WORKSPACE } from "./read-npm.js";

type Catalogs = Map<string, Map<string, string>>;

/** Unless it is told to link them, pnpm takes siblings from the registry. */
export function pnpmFiles(found: NpmPackages, members: readonly NpmPackage[], version?: string): GeneratedWorkspace {
  const { catalogs, items } = mergeCatalogs(found);
  const settings = {
    packages: members.map(({ dir }) => dir),
    linkWorkspacePackages: true,
    ...(catalogs.size > 0 && {
      catalogs: Object.fromEntries(Array.from(catalogs, ([name, ranges]) => [name, Object.fromEntries(ranges)])),
    }),
  };
  const workspace: RootFile = {
    path: PNPM_WORKSPACE,
    text: `${generatedComment("the packages of each folder")}${blockLines(settings).join("\n")}\n`,
    async reviewOther(text) {
      const data = await dataIn(PNPM_WORKSPACE, text);
      const missingSettings = "linkWorkspacePackages" in data ? [] : ["linkWorkspacePackages: true"];
      return [
        ...unlistedItems(PNPM_WORKSPACE, '"packages"', foldersNotIn(asStrings(data.packages), members)),
        ...unlistedItems(PNPM_WORKSPACE, "top level", missingSettings),
      ];
    },
  };
  const [major = 0, minor = 0] = version?.split(".").map(Number) ?? [];
  const npmrc = {
    path: ".npmrc",
    text: `${generatedComment(`${PNPM_WORKSPACE}, whose settings pnpm before 10.6 does not read`)}link-workspace-packages=true\n`,
  };
  return { files: major > 10 || (major === 10 && minor >= 6) ? [workspace] : [workspace, npmrc], items };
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
