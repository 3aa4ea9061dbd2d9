import { expect, test, vi } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { forgesOf, locate } from "../../../src/features/forge/forges.js";

const LISTED = [
  { url: "https://git.example.com", type: "gitlab" },
  { url: "https://git.example.com/tea", type: "gitea" },
  { url: "http://box:3000", type: "forgejo" },
];

test.each([
  ["git@github.com:acme/api.git", "github acme/api"],
  ["ssh://git@ssh.github.com:443/acme/api", "github acme/api"],
  ["https://oauth2:secret@GitLab.com/a/b/c.git/", "gitlab a/b/c"],
  ["ssh://git@box:2222/acme/api.git", "forgejo acme/api"],
  ["https://git.example.com/tea/acme/api.git", "gitea acme/api"],
  ["https://git.example.com/team/api.git", "gitlab team/api"],
  ["http://box:3001/acme/api.git", undefined],
  ["https://github.com.example.com/acme/api", undefined],
  ["https://github.com@example.com/acme/api", undefined],
  ["https://github.com/acme", undefined],
])("%s is %s", (url, expected) => {
  const address = locate(LISTED, { url, local: false });
  expect(address && `${address.forge.type} ${address.path}`).toBe(expected);
});

const tokenOf = (entry) => {
  const config = loadConfig({
    forges: [{ url: "https://git.example.com/", type: "github", ...entry }],
    repos: ["git@github.com:a/b"],
  });
  return forgesOf(config, {}).tokenOf(config.forges[0]).token;
};

test("a token that could be meant for two hosts goes to neither", () => {
  vi.stubEnv("GH_TOKEN", "public");
  vi.stubEnv("OWN", "own");
  expect(() => tokenOf({})).toThrow("GH_TOKEN could be meant for any of https://git.example.com, https://github.com");
  expect(tokenOf({ token: "${OWN}" })).toBe("own");
  expect(tokenOf({ token: "${NOT_SET_ANYWHERE}" })).toBeUndefined();
});

test.each([
  { token: "ghp_secret" },
  { url: "https://me:ghp_secret@git.example.com" },
  { type: "cvs" },
  { tokn: "ghp_secret" },
])("the forge %j is refused, and no token is shown", (entry) => {
  expect(() => tokenOf(entry)).toThrow(/^(?![^]*ghp_secret)[^]*forges\[0\]/);
});

test('"pullRequests": "open" may be a default, and shapes no commit', () => {
  const { sources } = loadConfig({ defaults: { pullRequests: "open" }, repos: ["a", { url: "b", pullRequests: [1] }] });
  expect(sources.map(({ digests, written }) => [digests, written.withDefaults.pullRequests])).toEqual([
    [{}, "open"],
    [{}, [1]],
  ]);
});
