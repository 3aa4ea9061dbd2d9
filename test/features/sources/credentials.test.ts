import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allObjects, git, readAll, timeline } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { requireLogin } from "../../helpers/servers.js";

const configured = (key, value) => ({ GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: key, GIT_CONFIG_VALUE_0: value });

test.each([
  [
    "a credential helper",
    (box, { url }) => [
      `${url}/a`,
      configured("credential.helper", box.script("helper", "echo username=me; echo password=token123")),
    ],
  ],
  [
    "GIT_ASKPASS",
    (box, { host }) => [
      `http://me@${host}/a`,
      { GIT_ASKPASS: box.script("ask", 'case "$1" in Username*) echo me;; *) echo token123;; esac') },
    ],
  ],
  [
    "insteadOf",
    (box, { host }) => {
      box.write({ gitconfig: `[url "http://me:token123@${host}/"]\ninsteadOf=forge:\n` });
      return ["forge:a", { GIT_CONFIG_GLOBAL: box.path("gitconfig") }];
    },
  ],
  ["a proxy", (_, { url }) => ["http://me:token123@127.0.0.1:1/a", { http_proxy: url }]],
  [
    "GIT_SSH_COMMAND",
    (box) => ["ssh://127.0.0.1/a", { GIT_SSH_COMMAND: box.script("ssh", `exec git upload-pack "${box.path("a")}"`) }],
  ],
])("%s reaches the clone", async (_, setUp) => {
  const box = new Sandbox();
  box.repo("a", "A");
  const [url, env] = setUp(box, await box.serve(requireLogin("me:token123")));
  expect(await box.cli([box.config([url]), "--quiet"], { env })).toMatchObject({ exitCode: 0, stderr: "" });
  expect(timeline(box.out)).toBe("A");
});

describe("a credential helper", () => {
  let result, environment;
  Sandbox.shared(async (box) => {
    box.repo("a", "A");
    const { url } = await box.serve(requireLogin("me:token123"));
    const helper = box.script(
      "helper",
      `env > "${box.path("env")}"; echo username=me; echo password=$(git config --glob my.token)`,
    );
    box.write({ gitconfig: `[credential]\nhelper=${helper}\n[my]\ntoken=token123\n` });
    const env = { GIT_CONFIG_GLOBAL: box.path("gitconfig"), LC_ALL: "C.UTF-8", GIT_CONFIG_PARAMETERS: "'my.own'='1'" };
    result = await box.cli([box.config([`${url}/a`]), "--quiet"], { env });
    environment = readFileSync(box.path("env"), "utf8");
  });

  test("may abbreviate git's options", () => {
    expect(result).toMatchObject({ exitCode: 0, stderr: "" });
  });

  test("keeps the user's locale and settings", () => {
    expect(environment).toMatch(/^LC_ALL=C.UTF-8$/m);
    expect(environment).toContain("'my.own'='1'");
  });

  test("is not told to behave differently", () => {
    expect(environment).not.toMatch(/^(GCM_INTERACTIVE|SSH_ASKPASS_REQUIRE)=/m);
  });
});

describe("a token in a URL", () => {
  const results = {};
  let host;
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { ".gitmodules": '[submodule "s"]\npath=s\nurl=../s\n' });
    ({ host } = await box.serve(requireLogin("me:token123")));
    const run = (url, cacheDir?) =>
      box.cli([box.config({ repos: [url], cacheDir }), "--force", "--json", "--verbose", "--report", "page.html"], {
        env: { TOKEN: "token123" },
      });
    results["the clone works"] = await run(`http://me:\${TOKEN}@${host}/a`, "cache");
    results["the repository is missing"] = await run(`http://me:token123@${host}/none`);
    results["the login fails"] = await run(`http://token123@${host}/a`);
  });

  test.each([
    ["the clone works", 0],
    ["the repository is missing", 1],
    ["the login fails", 1],
  ])("is not printed when %s", (outcome, exitCode) => {
    expect(results[outcome].exitCode).toBe(exitCode);
    expect(results[outcome].stdout).not.toContain("token123");
    expect(results[outcome].stderr).not.toContain("token123");
  });

  test("is in no object", () => {
    expect(allObjects(box.out)).not.toContain("token123");
  });

  test("is in no file but the config", () => {
    const files = Object.entries(readAll(box.dir)).filter(([path]) => path !== "config.json");
    expect(files.filter(([, text]) => text.includes("token123"))).toEqual([]);
  });

  test("is left out of a submodule's URL that is relative to it", () => {
    expect(git(box.out, "config", "--file", ".gitmodules", "submodule.a/s.url")).toBe(`http://${host}/s`);
  });
});
