import { formatIdentity } from "../stream/identity.js";

const WELL_FORMED = /^[^<>\n\0]* <[^<>\n\0]*> (0|[1-9]\d{0,18}) [+-]\d{4}$/;
const LATEST = 2n ** 63n - 1n;

export const UNKNOWN_DATE = "0 +0000";

/** Whether `git fsck` accepts this `Name <email> seconds zone`. */
export function isValidIdentity(line: string): boolean {
  const seconds = WELL_FORMED.exec(line)?.[1];
  return seconds !== undefined && (seconds.length < 19 || BigInt(seconds) <= LATEST);
}

/** Changes as little as git requires, reading the name and e-mail as `git log` does. */
export function repairIdentity(line: string, fallbackDate = UNKNOWN_DATE): string {
  if (isValidIdentity(line)) return line;
  const clean = line.replaceAll("\0", "");
  const [, who = "", when = ""] =
    /^(.*>)([^>]*)$/s.exec(clean) ?? /^(.*?)((?:\s+-?\d+(?:\s+[+-]?\d+)?)?\s*)$/s.exec(clean)!;
  const open = who.indexOf("<");
  const name = (open < 0 ? who : who.slice(0, open)).replaceAll(">", "").replace(/ $/, "");
  const email =
    open < 0
      ? ""
      : who
          .slice(open + 1)
          .split(">")[0]!
          .replaceAll("<", "");
  return formatIdentity({ name, email, date: repairDate(when) ?? fallbackDate });
}

/** The date of a line that may be broken, if it has one. */
export function identityDate(line: string | undefined): string | undefined {
  return line?.includes(">") ? repairDate(line.slice(line.lastIndexOf(">") + 1)) : undefined;
}

function repairDate(date: string): string | undefined {
  const match = /^\s*([+-]?\d+)(?:\.\d+)?(?:\s*([+-]*)([\d:]*))?/.exec(date);
  if (!match) return undefined;
  const seconds = BigInt(match[1]!);
  return `${seconds < 0n || seconds > LATEST ? 0 : seconds} ${match[2]?.startsWith("-") ? "-" : "+"}${repairZone(match[3] ?? "")}`;
}

/** `5` and `530` lack zeros. Longer ones, such as `051800`, keep the hours and minutes that they start with. */
function repairZone(zone: string): string {
  const digits = zone.replaceAll(":", "");
  const padded = digits.length <= 2 ? `${digits.padStart(2, "0")}00` : digits.padStart(4, "0").slice(0, 4);
  return Number(padded) <= 1400 || digits.length === 4 ? padded : "0000";
}
