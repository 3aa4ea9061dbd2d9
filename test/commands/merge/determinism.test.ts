import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allRefs } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("another user's git config, locale and time zone, and a git hook's variables", () => {
  const results = {};
  const box = Sandbox.shared(async () => {
    const a = box.repo("a").commit("A", { f: "1\r\n", ü: "2\n", z: "3" }, { message: "Ünï\n" });
    a.commit("B", { f: null, F: "1\r\n" }).tag("v1", "B");
    box.repo("other", "x");
    await box.merge({
      repos: [
        { url: "a", exclude: ["z"] },
        { url: `file://${a.path}`, name: "b" },
      ],
      history: "merge",
    });

    for (const hook of ["reference-transaction", "post-checkout"])
      box.script(`template/hooks/${hook}`, `touch "${box.path("hook-ran")}"; exit 1`);
    const settings = [
      `[core]\nignorecase=true\nautocrlf=true\nquotepath=false\nhooksPath=${box.path("template/hooks")}`,
      "[diff]\nrenames=copies\norderFile=missing",
      "[i18n]\ncommitEncoding=latin1\nlogOutputEncoding=latin1",
      "[log]\nshowSignature=true",
      "[commit]\ngpgsign=true",
      `[init]\ndefaultBranch=x\ntemplateDir=${box.path("template")}`,
      "[safe]\nbareRepository=explicit",
      "[clone]\ndefaultRemoteName=up",
      "[transfer]\nfsckObjects=true",
      "[user]\nuseConfigOnly=true",
    ];
    box.write({
      gitconfig: `${settings.join("\n")}\n`,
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
    const run = (...flags) =>
      box.cli(["config.json", "--output", "again", "--quiet", ...flags], { env, extendEnv: false });
    results.merge = await run();
    results.update = await run("--update");
  });

  test.each(["merge", "update"])("do not disturb the %s", (run) => {
    expect(results[run]).toMatchObject({ exitCode: 0, stderr: "" });
  });

  test("change no hash", () => {
    expect(allRefs(box.path("again"))).toBe(allRefs(box.out));
  });

  test("run no git hook", () => {
    expect(existsSync(box.path("hook-ran"))).toBe(false);
  });

  test("do not lead git to another index", () => {
    expect(existsSync(box.path("index"))).toBe(false);
  });
});
