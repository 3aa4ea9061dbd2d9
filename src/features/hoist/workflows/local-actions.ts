import { posix } from "node:path";
import { joinPath } from "../../../lib/text/paths.js";
import type { RootFile } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { asMap } from "../yaml/yaml-file.js";
import { noteManualSteps } from "./manual-steps.js";
import type { Names } from "./names.js";
import { Unmovable } from "./notes.js";
import type { ActionCopy, Placement, Rewrite } from "./placement.js";
import { moveAllRefComparisons } from "./ref-comparisons.js";
import { SourceFile } from "./source-file.js";
import { moveCompositeSteps } from "./steps.js";

export const ACTIONS_FOLDER = ".github/actions";

/** The steps of a composite action always start at the root, so a project's own get copies whose steps are moved. */
export class LocalActions {
  readonly files: RootFile[] = [];
  private readonly copies = new Map<string, ActionCopy | undefined>();

  constructor(
    private readonly tip: Tip,
    private readonly placement: Placement,
    private readonly names: Names,
  ) {}

  rewriteOf({ yaml, note }: SourceFile): Rewrite {
    return { ...this.placement, file: yaml, note, usedFiles: new Set(), copyOfAction: (folder) => this.copyOf(folder) };
  }

  private async copyOf(folder: string): Promise<ActionCopy | undefined> {
    if (!this.copies.has(folder)) {
      // An action that uses itself finds this entry.
      this.copies.set(folder, undefined);
      this.copies.set(folder, await this.makeCopy(folder));
    }
    return this.copies.get(folder);
  }

  private async makeCopy(folder: string): Promise<ActionCopy | undefined> {
    const { project, label } = this.placement;
    const file = ["action.yml", "action.yaml"].find((name) => project.files.includes(`${folder}/${name}`));
    // An action at the top of a repository is its product, and the workflow is there to test that very file.
    if (file === undefined) return undefined;
    const source = await SourceFile.read(this.tip, project.name, joinPath(project.dir, `${folder}/${file}`));
    if (!(source instanceof SourceFile)) return undefined;
    const action = source.copy();
    // A copy would not have the files that lie beside the original.
    if (asMap(action.runs).using !== "composite" || /action_path/i.test(source.yaml.text)) return undefined;

    const rewrite = this.rewriteOf(source);
    try {
      noteManualSteps(action, rewrite);
      moveAllRefComparisons(action, rewrite);
      await moveCompositeSteps(action, rewrite);
      const copy = `${ACTIONS_FOLDER}/${this.names.take(`${label}-${posix.basename(folder)}`)}`;
      this.files.push(await source.generate(`${copy}/${file}`, action));
      return { folder: copy, files: [`${copy}/${file}`, ...rewrite.usedFiles] };
    } catch (error) {
      if (error instanceof Unmovable) return undefined;
      throw error;
    }
  }
}
