import { MergeReposError } from "../errors.js";
import { quote } from "../text/display.js";
import type { Identity } from "./records.js";

export interface GitDate {
  /** Seconds since 1970, in UTC. */
  seconds: number;
  /** The time zone, in minutes east of UTC. */
  offsetMinutes: number;
}

export function parseDate(date: string): GitDate {
  const match = /^(\d+) ([+-])(\d\d)(\d\d)$/.exec(date);
  if (!match) throw new MergeReposError("stream", `${quote(date)} is not a date of the form "1600000000 +0200"`);
  const minutes = Number(match[3]) * 60 + Number(match[4]);
  return { seconds: Number(match[1]), offsetMinutes: match[2] === "-" ? 0 - minutes : minutes };
}

export function formatDate({ seconds, offsetMinutes }: GitDate): string {
  const minutes = Math.abs(offsetMinutes);
  const zone = String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, "0");
  return `${Math.floor(seconds)} ${offsetMinutes < 0 ? "-" : "+"}${zone}`;
}

/** Splits `Name <email> date` at its last pair of brackets, so that a broken name is still read. */
export function parseIdentity(line: string): Identity | undefined {
  const close = line.lastIndexOf(">");
  const open = line.lastIndexOf("<", close);
  if (open < 0 || close < open) return undefined;
  const name = line.slice(0, line[open - 1] === " " ? open - 1 : open);
  return { name, email: line.slice(open + 1, close), date: line.slice(close + 1).trimStart() };
}

export function formatIdentity({ name, email, date }: Identity): string {
  return `${name} <${email}> ${date}`;
}

/** The seconds since 1970 in a well-formed `Name <email> seconds zone`. */
export function secondsOf(line: string): number {
  return parseInt(line.slice(line.lastIndexOf(">") + 2));
}
