import { describe, expect, test } from "vitest";
import { processesNaming } from "../../helpers/processes.js";
import { Sandbox, until } from "../../helpers/sandbox.js";

describe.runIf(process.platform === "linux").each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s during a stalled clone", (signal, exitCode) => {
  let server, result;
  const box = Sandbox.shared(async () => {
    server = await box.serve(() => true);
    const run = box.cli([box.config([`${server.url}/a`]), "--json"]);
    await until(() => expect(server.requests).not.toEqual([]));
    expect(processesNaming(server.host)).not.toEqual([]);
    run.kill(signal);
    result = await run;
  });

  test(`exits with ${exitCode}`, () => {
    expect(result.exitCode).toBe(exitCode);
  });

  test("is reported as an interruption", () => {
    expect(JSON.parse(result.stdout).error.code).toBe("interrupted");
  });

  test("leaves no file", () => {
    expect(box.list()).toEqual(["config.json"]);
  });

  test("leaves no child process", async () => {
    await until(() => expect(processesNaming(server.host)).toEqual([]));
  });
});
