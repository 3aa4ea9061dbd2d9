import { homedir } from "node:os";
import { expect, test, vi } from "vitest";
import { compilePython, compileTemplate } from "../../src/config/byte-regex.js";
import { loadConfig } from "../../src/config/load-config.js";
import { applyReplacement } from "../../src/config/replacements.js";
import { initConfig } from "../../src/index.js";
import { fromByteString, toByteString } from "../../src/text/bytes.js";
import { Sandbox } from "../helpers/sandbox.js";

function problems(input) {
  try {
    loadConfig(input);
  } catch (error) {
    expect(error.code).toBe("config");
    return error.details.problems.map(({ path, message }) => `${path}: ${message}`);
  }
  return [];
}

test("all problems come at once, each with its key's path", () => {
  const repos = ["a", { url: "x/a.git", dri: "y" }, { url: "c", dir: "../x", tags: ["v*", 3] }, { name: "n" }, 7];
  expect(problems({ repos, ouput: "o", bare: "yes", exclude: [], defaults: { tagName: "{tga}" } })).toEqual([
    'ouput: unknown key; did you mean "output"?',
    "bare: must be true or false",
    'exclude: unknown key; it belongs in a repo, or in "defaults"',
    "defaults.tagName: can use only {name}, {dir}, {tag}, {version}",
    'repos[1].dri: unknown key; did you mean "dir"?',
    'repos[1].name: "a" is also the name of repos[0]; give one of them another "name"',
    'repos[1].dir: "a" is also the dir of repos[0]; give one of them another "dir"',
    "repos[2].tags[1]: must be a string",
    'repos[2].dir: "../x" leaves the repository; give a folder without ..',
    "repos[3].url: a URL or path is required",
    "repos[4]: a URL or path is required",
  ]);
});

test.each([
  [{ dir: "/abs" }, /dir: .*absolute/],
  [{ dir: "C:\\abs" }, /dir: .*absolute/],
  [{ dir: "x/.GIT" }, /dir: .*git reserves/],
  [{ name: "a/b" }, /name: .*cannot name a repo/],
  [{ url: "https://${NOT_SET_ANYWHERE}@host/a" }, /url: .*NOT_SET_ANYWHERE is not set/],
  [{ tagName: "{tag}", tagRename: ":x" }, /tagRename: .*keep one/],
  [{ stripBlobsBiggerThan: "big" }, /must be a size/],
  [{ stripBlobIds: ["abc"] }, /stripBlobIds\[0\]: is not a full blob id/],
  [{ replaceText: ["ok", "regex:(?>a)"] }, /replaceText\[1\]: atomic groups/],
  [{ replaceText: ["regex:(a)==>\\2"] }, /names group 2/],
  [{ include: ["regex:("] }, /include\[0\]: not a valid regular expression/],
  [{ mailmap: "missing" }, /mailmap: .*does not exist/],
  [{ constructor: 1 }, /unknown key/],
])("the repo %j is refused", (keys, message) => {
  expect(problems({ repos: [{ url: "a", ...keys }] })).toEqual([expect.stringMatching(message)]);
});

test("subtree refuses what rewrites commits, and only that", () => {
  const repos = [{ url: "a", tagName: "{tag}", rewriteHashes: false, originTrailer: false, exclude: ["x"] }];
  expect(
    problems({ history: "subtree", repos, defaults: { messagePrefix: "p" } }).map((line) => line.split(":")[0]),
  ).toEqual(["repos[0].exclude", "defaults.messagePrefix"]);
});

test("paths and URLs mean what the person meant", () => {
  const box = new Sandbox();
  vi.stubEnv("SOME_TOKEN", "s3cret-token");
  const repos = [
    " ./api/ ",
    "~/web/.git",
    { url: "git@host:team/chart.js.git", dir: ".\\libs\\{name}\\" },
    "https://x:${SOME_TOKEN}@host/cli/",
  ];
  const { sources, output } = loadConfig(box.config({ repos, output: "./out/" }));
  expect(sources.map(({ name, dir, location }) => [name, dir, location.url])).toEqual([
    ["api", "api", box.path("api")],
    ["web", "web", `${homedir()}/web/.git`],
    ["chart.js", "libs/chart.js", "git@host:team/chart.js.git"],
    ["cli", "cli", "https://x:s3cret-token@host/cli/"],
  ]);
  expect([output, sources[3].location.shown]).toEqual([box.path("out"), "https://host/cli/"]);
});

test.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["UTF-16 from PowerShell", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("files with %s give the same result", (_, save) => {
  const box = new Sandbox();
  const files = {
    "config.json": '{\n// why\n"repos": [{"url": "ü", "pathsFile": "p", "replaceText": "e", "mailmap": "m",},],\n}\n',
    p: "dö/\nx==>y\n",
    e: "pässword==>***\n",
    m: "Zoë <z@x> <old@x>\n",
  };
  const read = (convert) => {
    box.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, convert(text)])));
    const [{ name, digests, mailmap, paths }] = loadConfig(box.file).sources;
    return { name, digests, mailmap, kept: paths.include[0].matches("dö/f") };
  };
  expect(read(save)).toEqual({ ...read((text) => text), name: "ü", mailmap: files.m, kept: true });
});

test.each([
  ['{\n  "repos": ["a" "b"]\n}', /^line 2, column 17: not valid JSON: comma expected/],
  ['{"repos": ["a"],\n"repos": ["b"]}', /^line 2, column 1: duplicate key "repos"/],
  ['{"repos": ["C:\\work"]}', /write a backslash as/],
  [Buffer.from('{\n"repos": ["caf\xe9"]}', "latin1"), /not valid UTF-8 in line 2/],
  [Buffer.from('{"repos": ["a"]}', "utf16le"), /UTF-16 without a byte-order mark/],
  ['["a"]', /must be an object/],
  [JSON.stringify({ repos: Array(10_001).fill("a") }), /1 to 10,000 sources/],
])("a bad file is an error that names the cause (%#)", (content, message) => {
  const box = new Sandbox();
  box.write({ "config.json": content });
  expect(problems(box.file)).toEqual([expect.stringMatching(message)]);
});

test.each([
  ["(a)(b)?", "\\2\\g<1>\\g<0>$1$&\\\\", "a", "aa$1$&\\"],
  ["(?P<q>['\"]).*?(?P=q)", "\\g<q>\\n", `"x'" y`, '"\n y'],
  ["(?m)^a.$", "X", "a\r\nb\ra1", "X\nb\ra1"],
  ["a$", "X", "a\na\n", "a\nX\n"],
  ["(?i)ä[b-c]", "X", "äB ÄB", "X ÄB"],
  ["\\s", "_", "à b", "à_b"],
  ["(?s)\\Aa.b\\Z", "X", "a\nb", "X"],
  ["(?x) a{,2} [] ] # comment", "X", "aa]", "X"],
  ["{a}\\-", "X", "{a}-", "X"],
])("Python's %s with %s", (pattern, template, input, expected) => {
  const regex = compilePython(pattern);
  expect(
    fromByteString(
      applyReplacement({ pattern: regex, replacement: compileTemplate(template, regex) }, toByteString(input)),
    ),
  ).toBe(expected);
});

test("init gives distinct names, issue references and no credentials, and its config is valid", () => {
  const urls = [
    "https://tok3n@github.com/acme/api.git",
    "git@gitlab.com:group/sub/api.git",
    "../my web",
    "https://example.com/x/cli",
  ];
  const config = initConfig(urls, { folder: "configs" });
  expect(config).toMatchObject({
    $schema: expect.stringMatching(/schema\.json$/),
    hoist: ["codeowners", "blameIgnoreRevs"],
  });
  expect(config.repos).toEqual([
    { url: "https://github.com/acme/api.git", name: "acme-api", issueReferences: "acme/api" },
    { url: "git@gitlab.com:group/sub/api.git", name: "sub-api", issueReferences: "group/sub/api" },
    { url: "../../my web", name: "my-web" },
    { url: "https://example.com/x/cli", name: "cli" },
  ]);
  expect(problems(config)).toEqual([]);
});
