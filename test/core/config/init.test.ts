import { expect, test } from "vitest";
import { HOIST_VALUES } from "../../../src/core/config/hoist-values.js";
import { initConfig } from "../../../src/index.js";
import { problems } from "./problems.js";

const urls = [
  "https://tok3n@github.com/acme/api.git",
  "git@gitlab.com:group/sub/api.git",
  "../my web",
  "https://example.com/x/cli",
];
const config = () => initConfig(urls, { folder: "configs" });

test("a new config names its schema by a path that holds on any machine", () => {
  expect(config().$schema).toBe("./node_modules/merge-repos/dist/schema.json");
});

test.each([
  "https://github.com/acme",
  "https://github.com/orgs/acme/repositories",
  "git@github.com:acme/",
  "https://gitlab.com/groups/acme",
])("%s is not taken for a repository", (url) => {
  expect(() => initConfig([url])).toThrow('is the organisation or user "acme"');
});

test("a new config hoists all that can be", () => {
  expect(config().hoist).toEqual([...HOIST_VALUES]);
});

test("each URL becomes a repo with a distinct name, its issue references and no credentials", () => {
  expect(config().repos).toEqual([
    { url: "https://github.com/acme/api.git", name: "acme-api", issueReferences: "acme/api" },
    { url: "git@gitlab.com:group/sub/api.git", name: "sub-api", issueReferences: "group/sub/api" },
    { url: "../../my web", name: "my-web" },
    { url: "https://example.com/x/cli", name: "cli" },
  ]);
});

test("a new config is valid", () => {
  expect(problems(config())).toEqual([]);
});
