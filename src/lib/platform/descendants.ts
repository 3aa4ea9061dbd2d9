import { readdir, readFile } from "node:fs/promises";
import { win32 } from "node:path";
import { execa } from "execa";
import { groupBy } from "../collections.js";

interface ProcessInfo {
  pid: number;
  parent: number;
  command: string;
}

const WINDOWS_QUERY =
  "Get-CimInstance Win32_Process | ForEach-Object { '{0} {1} {2}' -f $_.ProcessId, $_.ParentProcessId, $_.CommandLine }";

/** Ends each child of this process whose command line holds `marker`, with everything that it started. */
export async function killDescendants(marker: string): Promise<void> {
  const children = groupBy(await listProcesses(), (entry) => entry.parent);
  const targets = (children.get(process.pid) ?? []).filter(({ command }) => command.includes(marker));
  for (const { pid } of targets) {
    // Windows does not update the parent of an orphan, so that id may be another process's by now. It must walk the tree itself.
    if (process.platform === "win32") {
      await killWindowsTree(pid);
      continue;
    }
    targets.push(...(children.get(pid) ?? []));
    try {
      process.kill(pid);
    } catch {
      // The process ended after it was listed.
    }
  }
}

export async function killWindowsTree(pid: number): Promise<void> {
  await execa(systemProgram("taskkill.exe"), ["/PID", String(pid), "/T", "/F"], { reject: false });
}

/** The command that prints a line for each process, with its id, its parent's and its command line. */
export function listingCommand(platform: NodeJS.Platform): [string, string[]] {
  return platform === "win32"
    ? [
        systemProgram("WindowsPowerShell\\v1.0\\powershell.exe"),
        ["-NoProfile", "-NonInteractive", "-Command", WINDOWS_QUERY],
      ]
    : ["/bin/ps", ["-Aww", "-o", "pid=,ppid=,args="]];
}

export function parseListing(text: string): ProcessInfo[] {
  const rows = [...text.matchAll(/^ *(\d+) +(\d+) (.*)/gm)];
  return rows.map((row) => ({ pid: Number(row[1]), parent: Number(row[2]), command: row[3]! }));
}

function systemProgram(name: string): string {
  return win32.join(process.env.SystemRoot ?? "C:\\Windows", "System32", name);
}

/** Small Linux containers have no `ps`, and other systems have no /proc. */
async function listProcesses(): Promise<ProcessInfo[]> {
  if (process.platform !== "linux") {
    const { stdout } = await execa(...listingCommand(process.platform), { reject: false });
    return parseListing(stdout ?? "");
  }
  const found: ProcessInfo[] = [];
  for (const pid of (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name))) {
    const read = (file: string): Promise<string> => readFile(`/proc/${pid}/${file}`, "utf8").catch(() => "");
    const parent = Number(/^PPid:\s*(\d+)/m.exec(await read("status"))?.[1]);
    found.push({ pid: Number(pid), parent, command: parent === process.pid ? await read("cmdline") : "" });
  }
  return found;
}
