// The actions that belong to no ecosystem.

import { ECOSYSTEMS } from "../ecosystems/ecosystems.js";
import { GLOBS, type KnownAction, ownFile, PATH, ROOT } from "../model/actions.js";

const CACHE: KnownAction = { paths: { path: GLOBS } };

const WITH_PATHS: Record<string, KnownAction> = {
  "actions/attest-build-provenance": { paths: { "subject-path": GLOBS, "subject-checksums": PATH } },
  "actions/cache": CACHE,
  "actions/cache/restore": CACHE,
  "actions/cache/save": CACHE,
  "actions/deploy-pages": { onePerRepository: true },
  "actions/download-artifact": { paths: { path: ROOT } },
  "actions/setup-dotnet": { paths: { "global-json-file": ownFile("global.json"), "cache-dependency-path": GLOBS } },
  "actions/setup-java": { paths: { "java-version-file": PATH, jdkFile: PATH, "cache-dependency-path": GLOBS } },
  "actions/upload-artifact": { paths: { path: GLOBS } },
  "actions/upload-pages-artifact": { paths: { path: { fallback: "_site" } } },
  "codecov/codecov-action": {
    paths: { files: { form: "commas" }, file: PATH, directory: ROOT },
    opaque: ["working-directory", "root_dir", "codecov_yml_path"],
    onePerRepository: true,
  },
  "coverallsapp/github-action": {
    paths: {
      file: PATH,
      files: { form: "spaces" },
      "path-to-lcov": { fallback: (has) => (/^(v1\b|master$)/.test(has.version) ? "coverage/lcov.info" : undefined) },
      "base-path": { fallback: (has) => (has.input("parallel-finished") ? undefined : ".") },
    },
    onePerRepository: true,
  },
  "docker/build-push-action": { paths: { context: PATH, file: PATH }, opaque: ["build-contexts", "secret-files"] },
  "github/codeql-action/upload-sarif": { paths: { sarif_file: PATH } },
  "oven-sh/setup-bun": { paths: { "bun-version-file": PATH } },
  "peaceiris/actions-gh-pages": { paths: { publish_dir: { fallback: "public" } }, onePerRepository: true },
  "ruby/setup-ruby": { paths: { "working-directory": ROOT } },
  "softprops/action-gh-release": { paths: { files: GLOBS, body_path: PATH }, opaque: ["working_directory"] },
};

/** These install a tool or log in, and read nothing from the workspace. */
const WITHOUT_PATHS = [
  "actions/configure-pages",
  "actions/create-github-app-token",
  "actions/upload-artifact/merge",
  "aws-actions/configure-aws-credentials",
  "docker/login-action",
  "docker/setup-buildx-action",
  "docker/setup-qemu-action",
  "msys2/setup-msys2",
  "sigstore/cosign-installer",
  "step-security/harden-runner",
  "taiki-e/install-action",
];

export const KNOWN_ACTIONS: ReadonlyMap<string, KnownAction> = new Map([
  ...Object.entries(WITH_PATHS),
  ...ECOSYSTEMS.flatMap(({ actions }) => Object.entries(actions)),
  ...WITHOUT_PATHS.map((name): [string, KnownAction] => [name, {}]),
]);
