import { rename } from "node:fs/promises";
import { systemCode } from "../errors.js";

/** About half a minute in all. */
const SCHEDULE = { retries: 20, minTimeout: 20, maxTimeout: 2000 };

/** On Windows, a rename fails for as long as a virus scanner or an indexer has a file of it open. */
export function renamePatiently(from: string, to: string): Promise<void> {
  return retryWhileHeld(() => rename(from, to), process.platform);
}

export async function retryWhileHeld(attempt: () => Promise<void>, platform: NodeJS.Platform): Promise<void> {
  if (platform !== "win32") return attempt();
  const { default: pRetry } = await import("p-retry");
  return pRetry(attempt, {
    ...SCHEDULE,
    shouldRetry: ({ error }) => ["EPERM", "EACCES", "EBUSY"].includes(systemCode(error) ?? ""),
  });
}
