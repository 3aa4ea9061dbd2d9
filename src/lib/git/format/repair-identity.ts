import { formatIdentity } from "../../stream/identity.js";

const WELL_FORMED = /^[^<>\n\0]* <[^<>\n\0]*> (0|[1-9]\d{0,18}) [+-]\d{4}$/;
const MAX_TIMESTAMP = 2n ** 63n - 1n;

export const UNKNOWN_DATE = "0 +0000";

/** Whether `git fsck` accepts this `Name <email> seconds zone`. */
export function isValidIdentity(line: string): boolean {
  const seconds = WELL_FORMED.exec(line)?.[1];
  return seconds !== undefined && (seconds.length < 19 || BigInt(seconds) <= MAX_TIMESTAMP);
}

/** Changes as little as git requires, reading the name and e-mail as `git log` does. */
export function repairIdentity(line: string, fallbackDate = UNKNOWN_DATE): string {
  if (isValidIdentity(line)) return line;
  const clean = line.replaceAll("\0", "");
  const [, who = "", when = ""] =
    /^(.*>)([^>]*)$/s.exec(clean) ?? /^(.*?)((?:\s+-?\d+(?:\s+[+-]?\d+)?)?\s*)$/s.exec(clean)!;
  const open = who.indexOf("<");
  const name = (open < 0 ? who : who.slice(0, open)).replaceAll(">", "").replace(/ $/, "");
  const email = open < 0 ? "" : who.slice(open + 1).replace(/>.*|</gs, "");
  return formatIdentity({ name, email, date: repairDate(when) ?? fallbackDate });
}

/** The repaired date of an identity line that may be broken, or undefined if it has no date. */
export function identityDate(line: string | undefined): string | undefined {
  return line?.includes(">") ? repairDate(line.slice(line.lastIndexOf(">") + 1)) : undefined;
}

function repairDate(date: string): string | undefined {
  const [, digits, sign, zone = ""] = /^\s*([+-]?\d+)(?:\.\d+)?(?:\s*([+-]*)([\d:]*))?/.exec(date) ?? [];
  if (digits === undefined) return undefined;
  const seconds = BigInt(digits);
  return `${seconds < 0n || seconds > MAX_TIMESTAMP ? 0 : seconds} ${sign?.startsWith("-") ? "-" : "+"}${repairZone(zone)}`;
}

/** Makes a time zone four digits long: `5` becomes `0500`, `530` becomes `0530`, and `051800` becomes `0518`. */
function repairZone(zone: string): string {
  const digits = zone.replaceAll(":", "");
  const padded = digits.length <= 2 ? `${digits.padStart(2, "0")}00` : digits.padStart(4, "0").slice(0, 4);
  return Number(padded) <= 1400 || digits.length === 4 ? padded : "0000";
}
