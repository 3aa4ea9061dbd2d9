import { type KnownAction, GLOBS, PATH, ROOT } from "../../model/actions.js";

/** These start at the folder that the action is given. */
const IN_FOLDER = ["args", "version-file"];

export const GO_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-go": {
    paths: {
      "go-version-file": PATH,
      "cache-dependency-path": { ...GLOBS, fallback: (has) => ["go.sum", "go.mod"].find(has.file) },
    },
  },
  "golangci/golangci-lint-action": { paths: { "working-directory": ROOT }, harmless: IN_FOLDER },
  "goreleaser/goreleaser-action": { paths: { workdir: ROOT }, harmless: IN_FOLDER, onePerRepository: true },
};
