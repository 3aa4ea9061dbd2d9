import type { SourceConfig } from "../../../core/config/config.js";
import type { Setting } from "../analysis.js";

/** A repo's own list replaces the one in `defaults` whole, so the new list starts with all that applies now. */
export function extendList({ name, written }: SourceConfig, key: "exclude" | "tags", more: string[]): Setting {
  return { place: "repo", repo: name, key, value: [...(written.withDefaults[key] ?? []), ...more] };
}

/** A pattern of `exclude` for exactly this path. */
export function pathPattern(path: string): string {
  return /^(regex|glob|literal):/.test(path) ? `literal:${path}` : path;
}

/** A glob for exactly this branch or tag. */
export function refPattern(name: string): string {
  return name.replace(/[!(){}|"$+@]/g, "\\$&");
}
