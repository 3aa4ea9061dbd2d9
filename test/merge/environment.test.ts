import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allObjects, allRefs, git, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { requireLogin, serveHttp } from "../helpers/servers.js";

function script(box, name, body) {
  box.write({ [name]: `#!/bin/sh\n${body}\n` });
  chmodSync(box.path(name), 0o755);
  return box.path(name);
}

test("the hashes do not depend on the user's git config, locale or time zone, or on a hook's variables", async () => {
  const box = new Sandbox();
  const a = box
    .repo("a")
    .commit("A", { f: "1\r\n", ü: "2\n", z: "3" }, { message: "Ünï\n" })
    .commit("B", { f: null, F: "1\r\n" })
    .tag("v1", "B");
  box.repo("other", "x");
  await box.merge({
    repos: [
      { url: "a", exclude: ["z"] },
      { url: `file://${a.path}`, name: "b" },
    ],
    history: "merge",
  });

  for (const hook of ["reference-transaction", "post-checkout"])
    script(box, `template/hooks/${hook}`, `touch "${box.path("hook-ran")}"; exit 1`);
  const settings = `[core]\nignorecase=true\nautocrlf=true\nquotepath=false\nhooksPath=${box.path("template/hooks")}\n[diff]\nrenames=copies\norderFile=missing\n[i18n]\ncommitEncoding=latin1\nlogOutputEncoding=latin1\n[log]\nshowSignature=true\n[commit]\ngpgsign=true\n[init]\ndefaultBranch=x\ntemplateDir=${box.path("template")}\n[safe]\nbareRepository=explicit\n[clone]\ndefaultRemoteName=up\n[transfer]\nfsckObjects=true\n[user]\nuseConfigOnly=true\n`;
  box.write({
    gitconfig: settings,
    "a/config": `${readFileSync(`${a.path}/config`)}[diff]\norderFile=missing\n[core]\nignorecase=true\n`,
  });
  const env = {
    PATH: process.env.PATH,
    HOME: box.dir,
    GIT_CONFIG_GLOBAL: box.path("gitconfig"),
    GIT_DIR: box.path("other"),
    GIT_INDEX_FILE: box.path("index"),
    GIT_DEFAULT_HASH: "sha256",
    TZ: "Asia/Kathmandu",
    LC_ALL: "tr_TR.UTF-8",
  };
  for (const flags of [[], ["--update"]]) {
    expect(
      await box.cli(["config.json", "--output", "again", "--quiet", ...flags], { env, extendEnv: false }),
    ).toMatchObject({ exitCode: 0, stderr: "" });
  }
  expect(allRefs(box.path("again"))).toBe(allRefs(box.out));
  expect([existsSync(box.path("hook-ran")), existsSync(box.path("index"))]).toEqual([false, false]);
});

const configured = (key, value) => ({ GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: key, GIT_CONFIG_VALUE_0: value });

test.each([
  [
    "a credential helper",
    (box, { url }) => [
      `${url}/a`,
      configured("credential.helper", script(box, "helper", "echo username=me; echo password=token123")),
    ],
  ],
  ["GIT_ASKPASS", (box, { host }) => [`http://me@${host}/a`, { GIT_ASKPASS: script(box, "ask", "echo token123") }]],
  [
    "insteadOf",
    (box, { host }) => (
      box.write({ gitconfig: `[url "http://me:token123@${host}/"]\ninsteadOf=forge:\n` }),
      ["forge:a", { GIT_CONFIG_GLOBAL: box.path("gitconfig") }]
    ),
  ],
  ["a proxy", (_, { url }) => ["http://me:token123@127.0.0.1:1/a", { http_proxy: url }]],
  [
    "GIT_SSH_COMMAND",
    (box) => ["ssh://127.0.0.1/a", { GIT_SSH_COMMAND: script(box, "ssh", `exec git upload-pack "${box.path("a")}"`) }],
  ],
])("%s reaches the clone", async (_, setUp) => {
  const box = new Sandbox();
  box.repo("a", "A");
  const [url, env] = setUp(box, await serveHttp(box.dir, requireLogin("me:token123")));
  expect(await box.cli([box.config([url]), "--quiet"], { env })).toMatchObject({ exitCode: 0, stderr: "" });
  expect(timeline(box.out)).toBe("A");
});

test("a token shows nowhere, whether the clone works or not", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { ".gitmodules": '[submodule "s"]\npath=s\nurl=../s\n' });
  const { host } = await serveHttp(box.dir, requireLogin("me:token123"));
  const shown = [];
  for (const [url, exitCode] of [
    [`http://me:\${TOKEN}@${host}/a`, 0],
    [`http://me:token123@${host}/none`, 1],
    [`http://token123@${host}/a`, 1],
  ]) {
    const config = box.config({ repos: [url], cacheDir: exitCode ? undefined : "cache" });
    const result = await box.cli([config, "--force", "--json", "--verbose", "--report", "page.html"], {
      env: { TOKEN: "token123" },
    });
    expect(result.exitCode).toBe(exitCode);
    shown.push(result.stdout, result.stderr);
  }
  const files = readdirSync(box.dir, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name !== "config.json",
  );
  shown.push(allObjects(box.out), ...files.map((entry) => readFileSync(`${entry.parentPath}/${entry.name}`, "latin1")));
  expect(shown.filter((text) => text.includes("token123"))).toEqual([]);
  expect(git(box.out, "config", "--file", ".gitmodules", "submodule.a/s.url")).toBe(`http://${host}/s`);
});

test("a URL that starts with a dash is no option", async () => {
  const box = new Sandbox();
  const { exitCode } = await box.cli([box.config([{ url: "--upload-pack=touch ran;:x", name: "a" }])]);
  expect([exitCode, box.list()]).toEqual([1, ["config.json"]]);
});

test("control characters from a source never reach the terminal", async () => {
  const box = new Sandbox();
  const evil = "\x1b]0;x\x07\u009b2J";
  box
    .repo("a")
    .commit("A", { [`${evil}/go.mod`]: "x" }, { message: `${evil}\n`, author: `${evil}<a@b> 1 +0000` })
    .ref("tags/v\u009b1", "A");
  box.config(["a"]);
  for (const args of [
    ["config.json", "--dry-run"],
    ["config.json", "--json"],
    ["analyze", "config.json"],
  ]) {
    const { all } = await box.cli(args, { all: true });
    expect(all).toMatch(/\\x1b|\\u001b/);
    expect(all).not.toMatch(/[\x1b\x07\u009b]/);
  }
});
