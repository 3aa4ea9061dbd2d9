import { readdirSync, readFileSync } from "node:fs";

export function processesNaming(text) {
  const read = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc")
    .map(read)
    .filter((command) => command.includes(text));
}
