// The actions that belong to no ecosystem.

import { ECOSYSTEMS } from "../ecosystems/ecosystems.js";
import { type ActionUse, below, COMMAS, GLOBS, type KnownAction, ownFile, PATH, ROOT } from "../model/actions.js";
import { NOTES } from "./notes.js";

export const DOCKER_BUILD = "docker/build-push-action";
/** With this context, or none, it builds from the repository on GitHub and not from the workspace. */
export const GIT_CONTEXT = /^(\{\{ ?defaultContext ?\}\}|$)/;
const REMOTE_CONTEXT = /^(\{\{|\w+:\/\/|git@|github\.com\/|$)/;

const CACHE: KnownAction = { paths: { path: GLOBS } };
const EXPORTERS = { form: "exporters", except: /^-$/ } as const;

const NUGET_CONFIGS = ["nuget.config", "NuGet.config", "NuGet.Config", "Nuget.config", "Nuget.Config"];
const SITE_CONFIGS = new Map([
  ["gatsby", "gatsby-config"],
  ["next", "next.config"],
  ["nuxt", "nuxt.config"],
  ["sveltekit", "svelte.config"],
]);

/** configure-pages edits this file, and creates it if it is missing. */
function siteConfig({ input, file }: ActionUse): string | undefined {
  const name = SITE_CONFIGS.get(input("static_site_generator"));
  return name && (["js", "cjs", "mjs"].map((ending) => `${name}.${ending}`).find(file) ?? `${name}.js`);
}

const WITH_PATHS: Record<string, KnownAction> = {
  "actions/attest-build-provenance": {
    paths: { "subject-path": COMMAS, "subject-checksums": PATH, "predicate-path": PATH },
    harmless: ["predicate"],
  },
  "actions/cache": CACHE,
  "actions/cache/restore": CACHE,
  "actions/cache/save": CACHE,
  "actions/configure-pages": {
    paths: { generator_config_file: { fallback: siteConfig } },
    caveat: ({ input }) =>
      input("static_site_generator").includes("${{") && !input("generator_config_file") ? NOTES.siteConfig : undefined,
  },
  "actions/create-github-app-token": { harmless: ["permission-single-file"] },
  "actions/deploy-pages": { onePerRepository: true },
  "actions/download-artifact": { paths: { path: ROOT } },
  "actions/setup-dotnet": {
    paths: {
      "global-json-file": ownFile("global.json", "dotnet-version"),
      "cache-dependency-path": { ...GLOBS, ...ownFile("packages.lock.json") },
      "config-file": { fallback: (has) => (has.input("source-url") ? NUGET_CONFIGS.find(has.file) : undefined) },
    },
  },
  "actions/setup-java": {
    paths: {
      "java-version-file": PATH,
      "jdk-file": PATH,
      jdkfile: PATH,
      "cache-dependency-path": GLOBS,
      "cache-path": GLOBS,
    },
  },
  "actions/upload-artifact": { paths: { path: GLOBS } },
  "actions/upload-pages-artifact": { paths: { path: { fallback: "_site" } } },
  "aws-actions/configure-aws-credentials": { paths: { "web-identity-token-file": PATH } },
  "codecov/codecov-action": {
    paths: {
      "working-directory": PATH,
      files: below("working-directory", COMMAS),
      file: below("working-directory", PATH),
      directory: below("working-directory", ROOT),
      codecov_yml_path: below("working-directory", PATH),
    },
    opaque: ["root_dir", "network_filter", "network_prefix"],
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
  [DOCKER_BUILD]: {
    paths: {
      context: { except: REMOTE_CONTEXT },
      file: { isNested: (has) => REMOTE_CONTEXT.test(has.input("context")) },
      outputs: EXPORTERS,
      "cache-from": EXPORTERS,
      "cache-to": EXPORTERS,
    },
    opaque: ["build-contexts", "secret-files"],
    harmless: ["annotations", "build-args"],
    caveat({ input }) {
      if (/^\w+:\/\/.*\bgithub\.repository\b/.test(input("context"))) return NOTES.ownContext;
      // An output with no "type=" is a folder, unless it is "-".
      return /^[ \t]*(?!-$)[^\s=][^\n=]*$/m.test(input("outputs").replace(/\$\{\{.*\}\}/g, "x"))
        ? NOTES.bareOutput
        : undefined;
    },
  },
  "docker/setup-buildx-action": { paths: { "buildkitd-config": PATH, config: PATH } },
  "github/codeql-action/upload-sarif": { paths: { sarif_file: PATH }, caveat: () => NOTES.sarifPaths },
  "oven-sh/setup-bun": {
    paths: { "bun-version-file": ownFile("package.json", "bun-version", "bun-download-url") },
    caveat: (has) => (["registries", "registry-url"].some(has.input) ? NOTES.bunfig : undefined),
  },
  "peaceiris/actions-gh-pages": {
    paths: { publish_dir: { fallback: "public" } },
    harmless: ["destination_dir", "exclude_assets"],
    onePerRepository: true,
  },
  "ruby/setup-ruby": { paths: { "working-directory": ROOT }, harmless: ["bundler"] },
  "softprops/action-gh-release": {
    paths: { working_directory: PATH, files: below("working_directory", COMMAS), body_path: PATH },
  },
};

/** These install a tool or log in, and read nothing from the workspace. */
const WITHOUT_PATHS = [
  "actions/upload-artifact/merge",
  "docker/login-action",
  "docker/setup-qemu-action",
  "msys2/setup-msys2",
  "sigstore/cosign-installer",
  "step-security/harden-runner",
  "taiki-e/install-action",
];

export const KNOWN_ACTIONS: ReadonlyMap<string, KnownAction> = new Map([
  ...Object.entries(WITH_PATHS),
  ...ECOSYSTEMS.flatMap(({ actions = {} }) => Object.entries(actions)),
  ...WITHOUT_PATHS.map((name): [string, KnownAction] => [name, {}]),
]);
