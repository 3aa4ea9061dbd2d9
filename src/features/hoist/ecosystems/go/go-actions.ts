import { type KnownAction, GLOBS, ownFile, PATH, ROOT } from "../../model/actions.js";

export const GO_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-go": {
    paths: { "go-version-file": PATH, "cache-dependency-path": { ...GLOBS, ...ownFile("go.sum") } },
  },
  "golangci/golangci-lint-action": { paths: { "working-directory": ROOT } },
  "goreleaser/goreleaser-action": { paths: { workdir: ROOT }, onePerRepository: true },
};
