import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { systemCode } from "../errors.js";

/** Identifies a process well enough for another process to ask whether it still runs. */
export interface ProcessIdentity {
  readonly pid: number;
  /** Tells apart processes that had the same id, in clock ticks since boot. It is `0` where there is no /proc. */
  readonly startTime: string;
  /** A digest of the machine and PID namespace. A process id means nothing outside its own namespace. */
  readonly namespace: string | undefined;
}

const UNKNOWN_START_TIME = "0";

export function ownIdentity(): ProcessIdentity {
  return {
    pid: process.pid,
    startTime: readProcessStatus(process.pid)?.startTime ?? UNKNOWN_START_TIME,
    namespace: ownNamespace(),
  };
}

/** Whether a process with this id and start time runs in this process's own PID namespace. */
export function isRunningHere({ pid, startTime }: ProcessIdentity): boolean {
  const status = readProcessStatus(pid);
  if (status) return !status.isZombie && (startTime === UNKNOWN_START_TIME || startTime === status.startTime);
  // There may be no /proc, or it may hide the processes of other users. Signal 0 finds those too.
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Returns undefined on a Linux without /proc, where containers cannot be told apart. */
function ownNamespace(): string | undefined {
  const parts =
    process.platform === "linux"
      ? // The first namespace has the same number on every machine, so the boot id is needed too.
        [readProc("sys/kernel/random/boot_id"), readProcLink("self/ns/pid")]
      : [hostname()];
  if (parts.includes(undefined)) return undefined;
  // A time namespace shifts the start times that /proc shows.
  parts.push(readProcLink("self/ns/time"));
  return createHash("sha256").update(parts.join()).digest("hex").slice(0, 12);
}

function readProcessStatus(pid: number): { startTime: string; isZombie: boolean } | undefined {
  // After `unshare --pid` without a new mount, /proc still shows the process ids of the outer namespace.
  if (readProcLink("self") !== String(process.pid)) return undefined;
  // The fields follow the command's name, which is in parentheses and may itself contain some.
  const fields = readProc(`${pid}/stat`)?.split(") ").at(-1)?.split(" ");
  return fields?.[19] ? { startTime: fields[19], isZombie: fields[0] === "Z" } : undefined;
}

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, "latin1");
  } catch {
    return undefined;
  }
}

function readProcLink(path: string): string | undefined {
  try {
    return readlinkSync(`/proc/${path}`);
  } catch {
    return undefined;
  }
}
