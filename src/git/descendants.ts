import { readdir, readFile } from "node:fs/promises";
import { execa } from "execa";
import { groupBy } from "../collections.js";

interface ProcessInfo {
  pid: number;
  parent: number;
  command: string;
}

/** Ends each child of this process whose command line holds `marker`, with everything that it started. */
export async function killDescendants(marker: string): Promise<void> {
  const children = groupBy(await listProcesses(), (entry) => entry.parent);
  const targets = (children.get(process.pid) ?? []).filter(({ command }) => command.includes(marker));
  for (const { pid } of targets) {
    targets.push(...(children.get(pid) ?? []));
    try {
      process.kill(pid);
    } catch {
      // The process ended after it was listed.
    }
  }
}

/** Small Linux containers have no `ps`, and macOS has no /proc. */
async function listProcesses(): Promise<ProcessInfo[]> {
  if (process.platform !== "linux") {
    const { stdout } = await execa("ps", ["-Aww", "-o", "pid=,ppid=,args="], { reject: false });
    const rows = [...(stdout ?? "").matchAll(/^ *(\d+) +(\d+) (.*)/gm)];
    return rows.map((row) => ({ pid: Number(row[1]), parent: Number(row[2]), command: row[3]! }));
  }
  const found: ProcessInfo[] = [];
  for (const pid of (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name))) {
    const read = (file: string): Promise<string> => readFile(`/proc/${pid}/${file}`, "utf8").catch(() => "");
    const parent = Number(/^PPid:\s*(\d+)/m.exec(await read("status"))?.[1]);
    found.push({ pid: Number(pid), parent, command: parent === process.pid ? await read("cmdline") : "" });
  }
  return found;
}
