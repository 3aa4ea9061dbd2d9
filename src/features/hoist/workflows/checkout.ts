import { posix } from "node:path";
import { asMap, asText, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { movePath, type Workspace } from "./move-path.js";
import { NOTES } from "./notes.js";
import { isMerged, type Rewrite } from "./placement.js";
import { newBranchName, ruleOf } from "./ref-filters.js";
import { rename } from "./ref-naming.js";

export const CHECKOUT_ACTIONS = ["actions/checkout", "taiki-e/checkout-action"];
/** The repository that the workflow runs in, or the fork that a pull request comes from. */
const OWN_REPOSITORY = /^$|github\.repository\s*(\}\}|\|\|)|\b(head\.repo|head_repository)\.full_name/;

/** Adapts a checkout step, and returns where the monorepo is in the workspace after it. */
export function moveCheckout(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): string | undefined {
  const inputs = asMap(step.with);
  const repository = asText(inputs.repository);
  const path = posix
    .normalize(asText(inputs.path).replace(/^\$\{\{\s*github\.workspace\s*\}\}/, "."))
    .replace(/^\.\/?$|\/$/, "");
  const isOwn = OWN_REPOSITORY.test(repository);
  if (isOwn) moveRef(inputs, at, rewrite);
  else if (repository.includes("${{") || isMerged(repository, rewrite))
    rewrite.note([...at, "with", "repository"], NOTES.oldRepository);

  if (isOwn && (workspace.checkout ?? path) === path) {
    if (path !== "") rewrite.note([...at, "with", "path"], NOTES.checkoutPath);
    if (inputs["sparse-checkout"]) moveSparseCheckout(inputs, at, rewrite);
    return path;
  }
  if (path === "") return isOwn ? path : undefined;
  // A second repository goes where the project's scripts expect it.
  const moved = movePath(asText(inputs.path), workspace);
  if (moved === undefined || isOwn) rewrite.note([...at, "with", "path"], NOTES.checkoutPath);
  if (moved !== undefined && moved !== asText(inputs.path)) inputs.path = moved;
  return workspace.checkout;
}

function moveRef(inputs: YamlMap, at: YamlPath, rewrite: Rewrite): void {
  const ref = asText(inputs.ref);
  if (ref === "" || ref.includes("${{") || ref.startsWith("refs/pull/")) return;
  const { branch, refs } = rewrite.project;
  const [, namespace = "", name = ""] = /^(refs\/(?:heads|tags)\/)?(.*)/s.exec(ref)!;
  const isIn = (candidate: string): boolean =>
    namespace ? namespace === candidate : refs.some(({ from }) => from === candidate + name);
  if (ref === branch || isIn("refs/heads/")) inputs.ref = namespace + newBranchName(name, rewrite);
  else if (isIn("refs/tags/")) inputs.ref = namespace + rename(ruleOf(rewrite, "tags"), name);
  else rewrite.note([...at, "with", "ref"], NOTES.refName);
}

/** In cone mode each line is a folder, and the files in the folders above it come along, as those of the root did. */
function moveSparseCheckout(inputs: YamlMap, at: YamlPath, rewrite: Rewrite): void {
  const folders = asText(inputs["sparse-checkout"]);
  const { dir } = rewrite.project;
  const isSimple = asText(inputs["sparse-checkout-cone-mode"]) !== "false" && !/[$*?[!]|^-/.test(dir + folders);
  if (isSimple) inputs["sparse-checkout"] = folders.replace(/\S.*/g, (folder) => posix.join(dir, folder));
  // The copies of local actions are at the root.
  if (!isSimple || folders.includes(".github")) rewrite.note([...at, "with", "sparse-checkout"], NOTES.unmovedPath);
}
