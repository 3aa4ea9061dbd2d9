// The inputs of an action ignore `working-directory`, so each one that names a path is listed here.

export interface PathInput {
  /** One path, if not given. `globs` has a pattern on each line; the others are lists with that separator. */
  readonly form?: "globs" | "commas" | "spaces";
  /** What the action uses if the input is left out, where that lies in the repository. */
  readonly fallback?: string | ((has: ActionUse) => string | undefined);
}

export interface ActionUse {
  readonly input: (name: string) => boolean;
  /** Whether the project has a file. */
  readonly file: (path: string) => boolean;
  readonly version: string;
}

export interface KnownAction {
  readonly paths?: Readonly<Record<string, PathInput>>;
  /** Inputs that hold paths or commands in a form that is not safe to rewrite. */
  readonly opaque?: readonly string[];
  /** It sends results to a site or a service of which a repository has only one. */
  readonly onePerRepository?: boolean;
}

const PATH: PathInput = {};
const GLOBS: PathInput = { form: "globs" };
const ROOT: PathInput = { fallback: "." };
const CACHE: KnownAction = { paths: { path: GLOBS } };

/** A file that the action looks for by itself, unless one of the inputs `unless` is set. */
const found = (file: string, ...unless: string[]): PathInput => ({
  fallback: (has) => (has.file(file) && !unless.some(has.input) ? file : undefined),
});

const NODE_LOCK_FILES = ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock"];

const WITH_PATHS: Record<string, KnownAction> = {
  "actions/attest-build-provenance": { paths: { "subject-path": GLOBS, "subject-checksums": PATH } },
  "actions/cache": CACHE,
  "actions/cache/restore": CACHE,
  "actions/cache/save": CACHE,
  "actions/deploy-pages": { onePerRepository: true },
  "actions/download-artifact": { paths: { path: ROOT } },
  "actions/setup-dotnet": { paths: { "global-json-file": found("global.json"), "cache-dependency-path": GLOBS } },
  "actions/setup-go": {
    paths: { "go-version-file": PATH, "cache-dependency-path": { ...GLOBS, ...found("go.sum") } },
  },
  "actions/setup-java": { paths: { "java-version-file": PATH, jdkFile: PATH, "cache-dependency-path": GLOBS } },
  "actions/setup-node": {
    paths: {
      "node-version-file": PATH,
      "cache-dependency-path": {
        ...GLOBS,
        fallback: (has) => (has.input("cache") ? NODE_LOCK_FILES.find(has.file) : undefined),
      },
    },
  },
  "actions/setup-python": {
    paths: { "python-version-file": found(".python-version", "python-version"), "cache-dependency-path": GLOBS },
    opaque: ["pip-install"],
  },
  "actions/upload-artifact": { paths: { path: GLOBS } },
  "actions/upload-pages-artifact": { paths: { path: { fallback: "_site" } } },
  "astral-sh/setup-uv": {
    // Its other paths start at this one in some versions, and at the workspace in others.
    paths: { "working-directory": { fallback: (has) => (/^v[1-5]\b/.test(has.version) ? undefined : ".") } },
    opaque: ["version-file", "pyproject-file", "uv-file", "cache-dependency-glob", "cache-local-path"],
  },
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
  "golangci/golangci-lint-action": { paths: { "working-directory": ROOT } },
  "goreleaser/goreleaser-action": { paths: { workdir: ROOT }, onePerRepository: true },
  "oven-sh/setup-bun": { paths: { "bun-version-file": PATH } },
  "peaceiris/actions-gh-pages": { paths: { publish_dir: { fallback: "public" } }, onePerRepository: true },
  // It fails if "version" is not that of the manifest's "packageManager", and the root's may be another project's.
  "pnpm/action-setup": { paths: { package_json_file: found("package.json") }, opaque: ["run_install"] },
  "pypa/cibuildwheel": {
    paths: { package: PATH, "package-dir": ROOT, "output-dir": { fallback: "wheelhouse" } },
    opaque: ["config-file"],
  },
  "pypa/gh-action-pypi-publish": {
    paths: {
      "packages-dir": { fallback: (has) => (has.input("packages_dir") ? undefined : "dist") },
      packages_dir: PATH,
    },
  },
  "ruby/setup-ruby": { paths: { "working-directory": ROOT } },
  "softprops/action-gh-release": { paths: { files: GLOBS, body_path: PATH }, opaque: ["working_directory"] },
  "swatinem/rust-cache": { paths: { workspaces: { ...GLOBS, ...ROOT }, "cache-directories": GLOBS } },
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
  "dtolnay/install",
  "dtolnay/rust-toolchain",
  "msys2/setup-msys2",
  "sigstore/cosign-installer",
  "step-security/harden-runner",
  "taiki-e/install-action",
];

export const KNOWN_ACTIONS: ReadonlyMap<string, KnownAction> = new Map([
  ...Object.entries(WITH_PATHS),
  ...WITHOUT_PATHS.map((name): [string, KnownAction] => [name, {}]),
]);
