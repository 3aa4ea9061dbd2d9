import { MergeReposError } from "../lib/errors.js";

/** Stops a run that would lose or damage something in the output. The message must name a step that gets past it. */
export function refuse(message: string): never {
  throw new MergeReposError("refused", message);
}
