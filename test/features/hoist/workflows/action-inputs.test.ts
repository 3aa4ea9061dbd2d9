import { expect, test } from "vitest";
import { CHECKOUT, move, using } from "./generate.js";

const FILES = ["global.json", "packages.lock.json", "NuGet.Config", "package.json", "next.config.mjs", "go.mod"];
const files = Object.fromEntries([...FILES, "package-lock.json", "yarn.lock", "a.toml"].map((name) => [name, ""]));
const moveStep = (action, inputs, dir = "p") => move([CHECKOUT, using(action, inputs)], { files, dir });

const RELEASE = "softprops/action-gh-release";
const DOCKER = "docker/build-push-action";
const DOTNET = { "cache-dependency-path": "p/packages.lock.json" };

test.each([
  [RELEASE, { files: "a.zip,b.zip, c\nd" }, { files: "p/a.zip,p/b.zip, p/c\np/d" }],
  [RELEASE, { files: "*.{a,{b,c}},d-${{ f('a,b') }}" }, { files: "p/*.{a,{b,c}},p/d-${{ f('a,b') }}" }],
  [RELEASE, { Files: "a" }, { Files: "p/a" }],
  [
    RELEASE,
    { working_directory: "out", files: "a\n${{ github.workspace }}/b", body_path: "c" },
    { working_directory: "p/out", files: "a\n${{ github.workspace }}/p/b", body_path: "p/c" },
  ],
  ["actions/attest-build-provenance", { "subject-path": "a, !b" }, { "subject-path": "p/a, !p/b" }],
  ["actions/attest-build-provenance", { "predicate-path": "a" }, { "predicate-path": "p/a" }],
  ["actions/upload-artifact", { path: "a,b" }, { path: "p/a,b" }],
  ["codecov/codecov-action", { "working-directory": "w", files: "a,b" }, { "working-directory": "p/w" }],
  ["swatinem/rust-cache", { workspaces: ". -> t\na -> ../../t" }, { workspaces: "p -> t\np/a -> ../../t" }],
  ["swatinem/rust-cache", { "cache-directories": "a b" }, { "cache-directories": "p/a p/b", workspaces: "p" }],
  ["actions/configure-pages", {}, {}],
  ["actions/configure-pages", { static_site_generator: "next" }, { generator_config_file: "p/next.config.mjs" }],
  ["actions/configure-pages", { static_site_generator: "nuxt" }, { generator_config_file: "p/nuxt.config.js" }],
  [
    "pypa/cibuildwheel",
    { "config-file": "a" },
    { "config-file": "p/a", "package-dir": "p", "output-dir": "p/wheelhouse" },
  ],
  ["pypa/cibuildwheel", { "config-file": "{package}/a" }, { "package-dir": "p", "output-dir": "p/wheelhouse" }],
  ["actions/setup-dotnet", {}, { ...DOTNET, "global-json-file": "p/global.json" }],
  [
    "actions/setup-dotnet",
    { "dotnet-version": "8", "source-url": "u" },
    { ...DOTNET, "config-file": "p/NuGet.Config" },
  ],
  ["oven-sh/setup-bun", {}, { "bun-version-file": "p/package.json" }],
  ["oven-sh/setup-bun", { "bun-version": "1" }, {}],
  ["actions/setup-go", {}, { "cache-dependency-path": "p/go.mod" }],
  ["actions/setup-java", { jdkFile: "a", "cache-path": "b" }, { jdkFile: "p/a", "cache-path": "p/b" }],
  ["actions/setup-node", { cache: "yarn" }, { "cache-dependency-path": "p/yarn.lock" }],
  ["actions/setup-node", {}, { "cache-dependency-path": "p/package-lock.json" }],
  ["actions/setup-node@v4", {}, {}],
  ["actions/setup-python", { cache: "poetry" }, { "cache-dependency-path": "p/**/poetry.lock" }],
  ["astral-sh/setup-uv@v5", { "cache-dependency-glob": "uv.lock" }, { "cache-dependency-glob": "p/uv.lock" }],
  ["astral-sh/setup-uv@v7", { "cache-dependency-glob": "uv.lock" }, { "working-directory": "p" }],
  ["docker/setup-buildx-action", { "buildkitd-config": "a" }, { "buildkitd-config": "p/a" }],
  ["aws-actions/configure-aws-credentials", { "web-identity-token-file": "a" }, { "web-identity-token-file": "p/a" }],
  [DOCKER, { context: "https://example.com/a.git#v1", file: "D" }, {}],
  [DOCKER, { context: "git@example.com:a.git", file: "D" }, {}],
  [DOCKER, { context: "{{ defaultContext }}:a", file: "D" }, { context: "{{defaultContext}}:p/a" }],
  [
    DOCKER,
    { outputs: "type=local,dest=out,x=y\ntype=tar,dest=-\ntype=oci,dest=/tmp/a", "cache-from": "type=local,src=c" },
    {
      context: "{{defaultContext}}:p",
      outputs: "type=local,dest=p/out,x=y\ntype=tar,dest=-\ntype=oci,dest=/tmp/a",
      "cache-from": "type=local,src=p/c",
    },
  ],
])("%s with %j", async (action, before, changes) => {
  expect((await moveStep(action, before)).job.steps[1].with).toEqual({ ...before, ...changes });
});

test.each([
  ["actions/configure-pages", { static_site_generator: "${{ vars['A'] }}" }, /site's generator/],
  ["pypa/cibuildwheel", {}, /\{project\}/],
  ["oven-sh/setup-bun", { "registry-url": "u" }, /bunfig/],
  ["github/codeql-action/upload-sarif", { sarif_file: "a" }, /wrong files/],
  ["astral-sh/setup-uv@0123abc", { "version-file": "a" }, /not certain/],
  ["actions/attest-build-provenance", { "subject-path": '"a,b"' }, /not certain/],
  [DOCKER, { outputs: "out" }, /"outputs"/],
  [DOCKER, { context: "https://example.com/${{ github.repository }}.git" }, /URL/],
  [RELEASE, { previous_tag: "v1" }, /git tags/],
  ["sigstore/cosign-installer", { "install-dir": "bin" }, /"install-dir" of "sigstore\/cosign-installer" looks like/],
  ["actions/setup-go", { newFile: "${{ inputs.a }}" }, /"newfile"/],
  ["actions/setup-go", { extra: "--use=a.toml" }, /"extra"/],
  ["actions/setup-go", { extra: "./tools" }, /"extra"/],
  ["actions/setup-go", { extra: "out/*.xml" }, /"extra"/],
])("%s with %j is listed", async (action, inputs, message) => {
  expect((await moveStep(action, inputs)).items).toMatchObject([{ line: 7, message: expect.stringMatching(message) }]);
});

test.each([
  ["actions/setup-node", { "node-version": "lts/*", "registry-url": "https://example.com/a.js", scope: "@a" }],
  ["actions/upload-artifact", { name: "a.toml", "include-hidden-files": true }],
  ["aws-actions/configure-aws-credentials", { "aws-profile": "a", "role-to-assume": "arn:aws:iam::1:role/a.b" }],
  ["sigstore/cosign-installer", { "install-dir": "$HOME/bin" }],
  ["golangci/golangci-lint-action", { args: "--config=a.toml ./..." }],
  ["pnpm/action-setup", { run_install: false }],
  ["docker/login-action", { registry: "ghcr.io/a/b" }],
  [DOCKER, { platforms: "linux/amd64,linux/arm/v7", "build-args": "A=./a", outputs: "type=image,name=${{ env.A }}" }],
])("%s with %j is not listed", async (action, inputs) => {
  expect((await moveStep(action, inputs)).items).toEqual([]);
});

test("a folder with a comma stays out of a list with commas", async () => {
  const { job, items } = await moveStep("actions/attest-build-provenance", { "subject-path": "a" }, "p,q");
  expect(job.steps[1].with).toEqual({ "subject-path": "a" });
  expect(items).toHaveLength(1);
});
