import { describe, expect, onTestFinished, test } from "vitest";
import { addressesOf } from "../../src/features/forge/github/client.js";
import { Forges } from "../../src/features/forge/forges.js";
import { failure } from "../helpers/sandbox.js";
import { answer, listen } from "./front.js";
import { useForge } from "./world.js";

test.each([
  ["https://github.com", "https://api.github.com", "https://uploads.github.com"],
  ["https://acme.ghe.com", "https://api.acme.ghe.com", "https://uploads.acme.ghe.com"],
  ["https://git.example.com", "https://git.example.com/api/v3", "https://uploads.git.example.com"],
])("the token of %s goes to %s and %s", (url, api, uploads) => {
  expect(addressesOf(url)).toMatchObject({ api, origins: [new URL(api).origin, uploads] });
});

describe.each(["github", "gitlab"])("the client for %s", (type) => {
  const forge = useForge(type);
  let count = 0;
  async function open(options = {}) {
    const path = `acme/r${count++}`;
    forge.addRepo(path);
    for (const name of "abcd") forge.addLabel(path, name);
    return new Forges([forge.entry], options).open({ forge: forge.entry, path });
  }
  const once = (fault, request = /./) => {
    let isDue = true;
    forge.front.fault = (line) => isDue && request.test(line) && !(isDue = false) && { before: fault };
  };
  const label = { name: "e", color: "000000", description: "" };

  test("sends nothing to another host that a redirect names", async () => {
    const seen = [];
    const other = await listen((request, response) => seen.push(request.headers) && response.end("[]"));
    onTestFinished(other.close);
    const repo = await open();
    forge.front.fault = (line) => ({ before: answer(line.startsWith("GET") ? 302 : 307, {}, { location: other.url }) });
    expect((await failure(repo.createLabel(label))).message).toContain(`is redirected to ${other.url}`);
    expect((await failure(repo.labels())).message).toContain(`leads to ${other.url}`);
    expect(seen).toEqual([]);
    await repo.download({ url: `${forge.url}/file` });
    expect(seen).toEqual([expect.not.objectContaining({ authorization: expect.anything() })]);
  });

  test.each([
    ["a 503", answer(503)],
    [
      "an answer that breaks off",
      (response) =>
        response.writeHead(200, { "content-type": "application/json" }).write("[", () => response.destroy()),
    ],
    ["silence", () => {}],
  ])("reads a second page again after %s", async (_, fault) => {
    const repo = await open({ timeout: 1 });
    once(fault, /page=2/);
    expect(await repo.labels()).toHaveLength(4);
  });

  const reset = () => ({ "x-ratelimit-remaining": "0", "x-ratelimit-reset": Math.floor(Date.now() / 1000) });
  test.each([
    ["a 429", (response) => answer(429, {}, { "retry-after": "1" })(response)],
    ...(type === "github"
      ? [
          ["the hourly limit", (response) => answer(403, { message: "API rate limit exceeded" }, reset())(response)],
          ["too quick a write", answer(422, { message: "was submitted too quickly" }, { "retry-after": "1" })],
        ]
      : []),
  ])("waits out %s", async (_, fault) => {
    const pauses = [];
    const repo = await open({ onRateLimit: ({ seconds }) => pauses.push(seconds) });
    once(fault);
    await repo.createLabel(label);
    expect([pauses.length, (await repo.labels()).length]).toEqual([1, 5]);
  });

  test("can be interrupted during a long pause", async () => {
    const stop = new AbortController();
    const repo = await open({ signal: stop.signal, onRateLimit: () => setTimeout(() => stop.abort(), 50) });
    once(answer(429, { message: "secondary rate limit" }, { "retry-after": "3600" }));
    expect((await failure(repo.labels())).name).toBe("AbortError");
  });

  test("shows no token that the server repeats", async () => {
    const repo = await open();
    once(answer(401, { message: `${forge.token} has expired \x1b[2J` }));
    const { message } = await failure(repo.labels());
    expect(message).toContain("*** has expired");
    expect(message).toContain(forge.variable);
    expect(message).not.toContain("\x1b");
  });
});
