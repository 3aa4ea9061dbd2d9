import { Abbreviator } from "./abbreviator.js";
import { type CitableSource, type Citation, Citations } from "./find-citations.js";
import type { StoredState } from "../../state/state.js";
import { type Image, existingCommit, type OutputCommit, type Plan } from "../../model/plan.js";
import type { Planned } from "../plan/plan-history.js";

/** Rewrites the hashes that a run's messages cite, among its own commits and those of earlier runs. */
export class Citer {
  readonly citations: Citations;
  readonly #sources: Map<string, CitableSource>;
  #abbreviator: Abbreviator | undefined;

  constructor(
    plan: Plan,
    private readonly planned: Planned[],
    private readonly stored: StoredState | undefined,
  ) {
    const byName = new Map(planned.map((source) => [source.name, source]));
    const names = new Set([...byName.keys(), ...(stored?.maps.keys() ?? [])]);
    this.#sources = new Map([...names].map((name) => [name, citable(name, plan, byName.get(name), stored)]));
    this.citations = new Citations([...this.#sources.values()]);
  }

  /** Made on first use: most updates cite nothing. */
  get abbreviator(): Abbreviator {
    if (this.#abbreviator) return this.#abbreviator;
    this.#abbreviator = new Abbreviator(this.planned.map(({ prepared }) => prepared.prefixes));
    for (const map of this.stored?.maps.values() ?? [])
      for (const { to } of map.values()) if (to) this.#abbreviator.commits.add(to);
    return this.#abbreviator;
  }

  find(source: Planned, object: string, message: string): Citation[] {
    if (!source.prepared.source.config.rewriteHashes) return [];
    const found = this.citations.find(this.#sources.get(source.name)!, object, message);
    // A person may merge these commits after a conflict, so the next update must make the very same ones again,
    // whatever the other sources have gained by then.
    const isStable = ({ target }: Citation): boolean => target.kind === "known" || (target as Image).source === source;
    return source.earlier?.diverged ? found.filter(isStable) : found;
  }

  rewrite(
    source: Planned,
    object: string,
    message: string,
    found: Citation[],
    idOf: (node: OutputCommit) => string | undefined,
  ): string {
    return this.citations.rewrite(source.name, object, message, found, ({ target, word }) => {
      const id = idOf(target);
      return id && this.abbreviator.abbreviate(id, word.length);
    });
  }
}

function citable(
  name: string,
  plan: Plan,
  source: Planned | undefined,
  stored: StoredState | undefined,
): CitableSource {
  const outcome = source && plan.outcomes.get(source)!;
  const map = stored?.maps.get(name);
  return {
    name,
    *ids() {
      for (const part of [map, source?.commits, source?.prepared.pruned]) yield* part?.keys() ?? [];
    },
    resolve(id) {
      const node = outcome?.images.get(id) ?? outcome?.folded.get(id);
      const entry = map?.get(id);
      if (node || !entry) return node ?? (source?.prepared.pruned.has(id) ? "pruned" : undefined);
      return entry.role === "pruned" ? "pruned" : existingCommit(entry.to!);
    },
  };
}
