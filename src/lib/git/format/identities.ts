import { parseIdentity } from "../../stream/identity.js";
import type { Identity } from "../../stream/records.js";

/** The `Name <email>` of a `Name <email> seconds zone`. */
export function personOf(identity: string): string {
  return identity.slice(0, identity.lastIndexOf(">") + 1);
}

/** The parts of an identity that has been repaired, and so is known to have them. */
export function splitIdentity(line: string): Identity {
  const identity = parseIdentity(line);
  if (!identity) throw new Error("An identity was used before it was repaired.");
  return identity;
}
