import { expect, test } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { problems } from "./problems.js";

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
  [`{"repos": ${"[".repeat(20_000)}${"]".repeat(20_000)}}`, /more than 100 levels/],
  [JSON.stringify({ rows: "x".repeat(5_000_000) }), /larger than the limit of 4/],
])("a bad file is an error that names the cause (%#)", (content, message) => {
  const box = new Sandbox();
  box.write({ "config.json": content });
  expect(problems(box.file)).toEqual([expect.stringMatching(message)]);
});

test("only the first 50 problems are shown", () => {
  const config = { repos: ["a"], ...Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`key${index}`, 1])) };
  expect(problems(config)).toHaveLength(50);
  expect(() => loadConfig(config)).toThrow("70 problems, of which the first 50");
});
