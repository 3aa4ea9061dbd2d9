/** The values of the `hoist` key, in the order in which `init` writes them. */
export const HOIST_VALUES = [
  "codeowners",
  "blameIgnoreRevs",
  "mailmap",
  "workflows",
  "workspaces",
  "dependabot",
  "gitlabCi",
] as const;

export type HoistValue = (typeof HOIST_VALUES)[number];
