import { spawnSync } from "node:child_process";

/** The arguments of `unshare` for a program that looks for the network by itself. It gets one with only loopback. */
export const OFFLINE = [process.getuid?.() === 0 ? "-n" : "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];

export function hasNamespace(program) {
  const works = spawnSync("unshare", [...OFFLINE, "true"]).status === 0;
  if (!works) process.stderr.write(`Skipping the tests that need ${program}: no network namespace can be made.\n`);
  return works;
}
