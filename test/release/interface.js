// Lists what a built checkout offers its users, from the outside. The lists of a release are kept in its fixtures, and
// the same functions make today's. This file is plain JavaScript so that Node.js can run it on a release.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { TEST_SETTINGS } from "../helpers/git-settings.js";
import ts from "typescript";

/** Each takes the checkout's folder, and gives sorted lists of strings by name. */
export const PARTS = { package: listExports, commands: listFlags, config: listConfig, runs: listRuns };

async function listExports(root) {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const script =
    'console.log(Object.entries(await import("merge-repos")).map(([k, v]) => `${k}: ${typeof v}`).join("\\n"))';
  const values = await execa(process.execPath, ["--input-type=module", "-e", script], { cwd: root, lines: true });

  const file = join(root, manifest.exports["."].types);
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const types = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .filter((symbol) => resolve(symbol).flags & ts.SymbolFlags.Type);
  const errorCode = checker.getDeclaredTypeOfSymbol(resolve(types.find(({ name }) => name === "ErrorCode")));
  return {
    "entry points": sorted([...Object.keys(manifest.exports), ...Object.keys(manifest.bin)]),
    values: sorted(values.stdout),
    types: sorted(types.map(({ name }) => name)),
    "error codes": sorted(errorCode.types.map(({ value }) => value)),
  };
}

async function listFlags(root) {
  const help = async (...command) => (await cli(root, root, [...command, "--help"])).stdout;
  const top = await help();
  const commands = terms(top, "Commands").map((term) => term.split(" ")[0]);
  const lists = { commands: sorted(commands), "flags of a merge": flagsIn(top) };
  for (const command of commands) lists[`flags of ${command}`] = flagsIn(await help(command));
  return lists;
}

/** The left column of a section of the help. */
function terms(help, heading) {
  const section = help.split("\n\n").find((part) => part.startsWith(`${heading}:`));
  return section.match(/(?<=^ {2})\S.*?(?= {2}|$)/gm);
}

/** `-o, --output <dir>` gives `--output <value>` and `-o is --output`, so that a flag may gain a short form. */
function flagsIn(help) {
  const flags = terms(help, "Options").flatMap((term) => {
    const [, short, long, value] = /^(?:(-\w), )?(--[\w-]+)( <)?/.exec(term);
    return [value ? `${long} <value>` : long, ...(short ? [`${short} is ${long}`] : [])];
  });
  return sorted(flags);
}

function listConfig(root) {
  const schema = JSON.parse(readFileSync(join(root, "dist/schema.json"), "utf8"));
  const [keys, values] = [[], []];
  const visit = (node, path) => {
    if (node.$ref)
      visit(
        node.$ref
          .split("/")
          .slice(1)
          .reduce((parent, key) => parent[key], schema),
        path,
      );
    if (path) keys.push(...[node.type ?? []].flat().map((type) => `${path}: ${type}`));
    values.push(...(node.enum ?? []).map((value) => `${path}: ${value}`));
    for (const choice of [node.anyOf, node.oneOf, node.allOf].flatMap((list) => list ?? [])) visit(choice, path);
    for (const [key, child] of Object.entries(node.properties ?? {})) visit(child, path ? `${path}.${key}` : key);
    if (node.items) visit(node.items, `${path}[]`);
  };
  visit(schema, "");
  return { keys: sorted(keys), "enum values": sorted(values) };
}

const ADA = "Ada Byron <ada@example.com>";
const file = (path, text) => `M 644 inline ${path}\ndata ${text.length}\n${text}\n`;
const commit = (who, message, ...changes) =>
  `commit refs/heads/main\ncommitter ${who} 1700000000 +0000\ndata ${message.length}\n${message}\n${changes.join("")}\n`;

/** Fills every list of a report and of an analysis, so that the fields of their entries show. */
const SOURCE = [
  commit(ADA, "Start", file("lib/old.txt", "text"), file("go.mod", ""), file("f", "1")),
  commit("ada byron <ada@example.org>", "Fix #1 after abc1234", "R lib/old.txt lib/new.txt\n"),
  commit(ADA, "Add", file(".gitmodules", '[submodule "s"]\npath=s\nurl=https://example.com/s\n')),
  "tag v1\nfrom refs/heads/main\ndata 0\n",
  // More than a report shows at the start of the timeline.
  ...Array.from({ length: 30 }, (_, index) => commit(ADA, `Edit ${index}`, file("g", `${index}`))),
].join("");

const SIGNAL_HOOK = `export async function message() {
  process.kill(process.pid, process.env.SIGNAL);
  await new Promise((resolve) => setTimeout(resolve, 100));
}`;

/** Runs each command to success and to failure, and lists the exit codes and the fields of the JSON. */
async function listRuns(root) {
  const dir = mkdtempSync(join(tmpdir(), "merge-repos-interface-"));
  const save = (name, text) => writeFileSync(join(dir, name), text);
  const git = (args, input) =>
    execa("git", [...TEST_SETTINGS, "-c", "user.name=Ada", "-c", "user.email=ada@example.com", ...args.split(" ")], {
      cwd: dir,
      input,
    });
  const exitCodes = [];
  const lists = { "exit codes": exitCodes };
  const run = async (name, args, env) => {
    const { exitCode, stdout } = await cli(root, dir, [...args.split(" "), "--json"], env);
    const json = JSON.parse(stdout);
    exitCodes.push(`${name}: ${exitCode}`);
    lists[`JSON of ${name}`] = sorted([
      ...fieldsOf(json, ""),
      `ok = ${json.ok}`,
      ...(json.error ? [`error.code = ${json.error.code}`] : []),
    ]);
    return json;
  };
  try {
    for (const name of ["a", "empty", "server"]) await git(`init --bare -b main ${name}`);
    await git("-C a fast-import", SOURCE);
    save("config.json", '{"repos": [{"url": "a", "replaceMessage": ["Start==>Begin"]}, "empty"]}');
    const { timeline } = await run("a merge", "config.json");
    await run("analyze", "analyze config.json");
    await run("verify", "verify config.json");
    await run("lookup", `lookup config.json ${timeline.first[0].commit}`);
    await run("push", "push config.json server");

    await run("a lookup of an unknown hash", "lookup config.json 000000000000");
    await run("bad usage", "config.json --no-such-flag");
    save("bad.json", '{"repos": ["a"], "bare": 1}');
    await run("a bad config", "bad.json");
    save("missing.json", '{"repos": ["missing"], "output": "other"}');
    await run("a missing source", "missing.json");
    save("hooks.mjs", SIGNAL_HOOK);
    save("signal.json", '{"repos": [{"url": "a", "hooks": "hooks.mjs"}], "output": "other"}');
    for (const SIGNAL of ["SIGHUP", "SIGINT", "SIGTERM"]) await run(SIGNAL, "signal.json", { SIGNAL });

    await git("-C a fast-import", commit(ADA, "Theirs", "from refs/heads/main^0\n", file("f", "2")));
    await run("a failed verify", "verify config.json");
    save("monorepo/a/f", "3");
    await run("a refused update", "config.json --update");
    await git("-C monorepo commit -a -m Ours");
    await run("a conflict", "config.json --update");
    exitCodes.sort();
    return lists;
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** Each field with its type, as in `repos[].refs[].from: string`. */
function fieldsOf(value, path) {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [`${path}: null`];
  if (typeof value !== "object") return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, child]) => fieldsOf(child, path ? `${path}.${key}` : key));
}

function cli(root, cwd, args, env) {
  return execa(process.execPath, [join(root, "dist/cli/main.js"), ...args], { cwd, env, reject: false });
}

function sorted(list) {
  return [...new Set(list)].sort();
}
