import { posix } from "node:path";
import type { RootFile } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { asMap } from "../yaml/yaml-file.js";
import { noteManualSteps } from "./manual-steps.js";
import type { Names } from "./names.js";
import { Unmovable } from "./notes.js";
import { type ActionCopy, generateOnce, type Placement, type Rewrite } from "./placement.js";
import { moveAllRefComparisons } from "./ref-comparisons.js";
import { SourceFile } from "./source-file.js";
import { moveCompositeSteps } from "./steps.js";

export const ACTIONS_FOLDER = ".github/actions";

/** The steps of a composite action always start at the root, so a project's own get copies whose steps are moved. */
export class LocalActions {
  readonly files: RootFile[] = [];
  private readonly copyAction = generateOnce(this.copy.bind(this));

  constructor(
    private readonly tip: Tip,
    private readonly placement: Placement,
    private readonly names: Names,
  ) {}

  rewriteOf({ yaml, note }: SourceFile): Rewrite {
    return { ...this.placement, file: yaml, note, usedFiles: new Set(), copyAction: this.copyAction };
  }

  private async copy(folder: string, checkout: string | undefined): Promise<ActionCopy | undefined> {
    const { project, label } = this.placement;
    const file = ["action.yml", "action.yaml"].find((name) => project.files.includes(`${folder}/${name}`));
    // An action at the top of a repository is its product, and the workflow is there to test that very file.
    if (file === undefined) return undefined;
    const source = await SourceFile.read(this.tip, project, `${folder}/${file}`);
    if (!(source instanceof SourceFile)) return undefined;
    const action = source.copy();
    // A copy would not have the files that lie beside the original.
    if (asMap(action.runs).using !== "composite" || /action_path/i.test(source.yaml.text)) return undefined;

    const rewrite = this.rewriteOf(source);
    try {
      noteManualSteps(action, rewrite);
      moveAllRefComparisons(action, rewrite);
      const after = await moveCompositeSteps(action, checkout, rewrite);
      const path = `${ACTIONS_FOLDER}/${this.names.take(`${label}-${posix.basename(folder)}`)}/${file}`;
      this.files.push(await source.generate(path, action));
      return { files: [path, ...rewrite.usedFiles], checkout: after };
    } catch (error) {
      if (error instanceof Unmovable) return undefined;
      throw error;
    }
  }
}
