import { readFileSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { installed, timeline } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";

function two() {
  const box = new Sandbox();
  box.repo("a", "A@1 B@30 tags/v1=B");
  box.repo("b").commit("x", { f: "1" }, { hour: 2, message: "Fix #1\n" });
  box.config(["a", "b"]);
  return box;
}

test("progress and warnings go to stderr, and the summary to stdout", async () => {
  const box = two();
  const { exitCode, stdout, stderr } = await box.cli();
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(
    /^Merged 2 repos: 3 commits, 1 branch, 1 tag \(\d+\.\d s\)\n.*\n {2}a {2}2 {2}█·+█\n.*1 warning\.\nResult: .*monorepo$/s,
  );
  expect(stderr).toMatch(/\[read\] a: 2 commits\n.*\[import\] 3 commits\n.*warning: b: 1 issue reference/s);
  expect((await box.cli(["verify", "config.json"])).stdout).toMatch(/^No faults. Checked 3 commits and 1 ref/);
  expect(await box.cli(["config.json", "--force", "--quiet"])).toMatchObject({
    stdout: "",
    stderr: expect.stringMatching(/^warning[^\n]*$/),
  });
});

test("a dry run shows the plan and the real run's warnings, and writes nothing", async () => {
  const box = two();
  const { stdout, stderr } = await box.cli(["config.json", "--dry-run"]);
  expect(stdout).toMatch(/^Would merge 2 repos.*tags\/v1 +→ +a\/v1.*Timeline\n.* a +A\n.* b +Fix #1\n.* a +B\n/s);
  expect([stderr, box.list()]).toEqual([expect.stringContaining("1 issue reference"), ["a", "b", "config.json"]]);
});

test.each([
  [[], 2, "usage"],
  [["config.json", "--froce"], 2, "usage"],
  [["config.json", "--jobs", "0"], 2, "usage"],
  [["config.json", "--force", "--update"], 2, "usage"],
  [["config.json", "--report", "config.json"], 2, "usage"],
  [["--force", "verify", "config.json"], 2, "usage"],
  [["lookup", "config.json", "xyz"], 2, "usage"],
  [["missing.json"], 2, "config"],
  [["verify", "config.json"], 1, "output"],
])("%j exits with %i, and --json still prints one document", async (args, exitCode, code) => {
  const result = await two().cli([...args, "--json"]);
  expect([result.exitCode, JSON.parse(result.stdout)]).toMatchObject([exitCode, { ok: false, error: { code } }]);
});

test("--help has examples for each command, and --version is the package's", async () => {
  const box = new Sandbox();
  for (const command of [[], ["init"], ["analyze"], ["verify"], ["lookup"], ["push"]]) {
    expect((await box.cli([...command, "--help"])).stdout).toContain(`Examples:\n  merge-repos ${command[0] ?? ""}`);
  }
  expect((await box.cli(["--version"])).stdout).toBe(JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8")).version);
});

test("init writes a config that works, and never overwrites a file", async () => {
  const box = two();
  box.write({ "configs/.keep": "" });
  const args = ["init", "a", "./b/", "--write", "configs/c.json"];
  expect([(await box.cli(args)).exitCode, (await box.cli(args)).exitCode]).toEqual([0, 2]);
  await box.cli(["configs/c.json"]);
  expect(timeline(box.path("configs/monorepo"))).toBe("A Fix #1 B");
});

test("a closed pipe does not stop the work", async () => {
  const box = two();
  const run = box.cli();
  run.stdout.destroy();
  run.stderr.destroy();
  expect([(await run).exitCode, timeline(box.out)]).toEqual([0, "A Fix #1 B"]);
});

test.skipIf(!installed("script", "--version"))(
  "a narrow terminal gets bars that fit, and NO_COLOR gets no colour",
  async () => {
    const box = two();
    const command = `stty cols 50 rows 20; "${process.execPath}" "${ROOT}/dist/cli/main.js" config.json`;
    const { stdout } = await execa("script", ["-qec", command, "/dev/null"], {
      cwd: box.dir,
      stdin: "ignore",
      env: { CI: "", TERM: "xterm", NO_COLOR: "1" },
    });
    const drawn = stdout
      .replace(/\x1b\[[\d?]*[A-Za-z]/g, "")
      .split(/\r?\n/)
      .filter((line) => /[█░]/.test(line));
    expect(drawn.join("\n")).toMatch(/Read and filter +[█░]+ \d\/2/);
    expect(drawn.filter((line) => line.length > 50)).toEqual([]);
    expect(stdout).not.toMatch(/\x1b\[\d+m/);
  },
);

test("analyze", async () => {
  const box = new Sandbox();
  const by = (who) => ({ author: `${who} 1 +0000`, committer: `${who} 1 +0000` });
  const a = box.repo("a").commit("A", { "lib/big.bin": "x".repeat(900), "old.txt": "text" }, by("Ada Byron <ada@x>"));
  a.commit(
    "B",
    {
      "lib/big.bin": null,
      "old.txt": null,
      "new.txt": "text",
      ".gitmodules": '[submodule "s"]\npath=s\nurl=https://t0ken@h/s\n',
    },
    by("Ada Byron <ada@x>"),
  );
  a.commit("C", {}, { ...by("ada byron <home@y>"), headers: "gpgsig x\n" }).tag("v1", "C", { tagger: null });
  const {
    repos: [repo],
  } = JSON.parse((await box.cli(["analyze", box.config(["a"]), "--json"])).stdout);
  const gone = { bytes: 900, exists: false };
  expect([repo.largest[0], repo.paths[0], repo.folders[0], repo.extensions[0]]).toMatchObject(
    ["lib/big.bin", "lib/big.bin", "lib", ".bin"].map((name) => ({ name, ...gone })),
  );
  expect(repo).toMatchObject({
    commits: 3,
    renames: [{ from: "old.txt", to: "new.txt" }],
    mailmap: ["Ada Byron <ada@x> ada byron <home@y>"],
    submodules: [{ path: "s", url: "https://h/s" }],
    signatures: 1,
    broken: [{ object: a.ids.v1 }],
  });
  expect((await box.cli(["analyze", "config.json", "--report", "a.html"])).stdout).toMatch(
    /900 B +lib\/big.bin +deleted/,
  );
  expect(readFileSync(box.path("a.html"), "utf8")).toContain("<td>lib/big.bin</td>");
});
