/** Formats JSON that is safe to print. `JSON.stringify` does not escape C1 controls, and terminals obey them. */
export function toJson(value: unknown, mapText?: (text: string) => string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify(
    value,
    mapText && ((_, each: unknown) => (typeof each === "string" ? mapText(each) : each)),
    2,
  ).replace(/[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, escape);
  // A list of numbers stays on one line.
  return text.replace(/\[\n[\d,\s]+\]/g, (list) => list.replace(/\s/g, ""));
}
