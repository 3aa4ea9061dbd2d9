import { homedir } from "node:os";
import { describe, expect, test, vi } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("paths and URLs as people write them", () => {
  let config;
  const box = Sandbox.shared(() => {
    vi.stubEnv("SOME_TOKEN", "s3cret-token");
    const repos = [
      " ./api/ ",
      "~/web/.git",
      { url: "git@host:team/chart.js.git", dir: ".\\libs\\{name}\\" },
      "https://x:${SOME_TOKEN}@host/cli/",
    ];
    config = loadConfig(box.config({ repos, output: "./out/" }));
    vi.unstubAllEnvs();
  });

  test("a name is the last part of its URL", () => {
    expect(config.sources.map(({ name }) => name)).toEqual(["api", "web", "chart.js", "cli"]);
  });

  test("a dir is the name, or its template with plain slashes", () => {
    expect(config.sources.map(({ dir }) => dir)).toEqual(["api", "web", "libs/chart.js", "cli"]);
  });

  test("a URL has its relative path, ~ and variables resolved", () => {
    expect(config.sources.map(({ location }) => location.url)).toEqual([
      box.path("api"),
      `${homedir()}/web/.git`,
      "git@host:team/chart.js.git",
      "https://x:s3cret-token@host/cli/",
    ]);
  });

  test("a URL is shown without its credentials", () => {
    expect(config.sources[3].location.displayUrl).toBe("https://host/cli/");
  });

  test("the output is relative to the config", () => {
    expect(config.output).toBe(box.path("out"));
  });
});
