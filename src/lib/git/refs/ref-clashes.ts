import { parentFolders } from "../../text/paths.js";

/** A set of ref names that can tell which of them would keep git from creating another: a ref cannot also be a folder of refs. */
export class RefNames {
  readonly #names = new Set<string>();
  /** One ref below each folder. */
  readonly #below = new Map<string, string>();

  constructor(names: Iterable<string>) {
    for (const name of names) this.add(name);
  }

  add(name: string): void {
    this.#names.add(name);
    for (const folder of parentFolders(name)) this.#below.set(folder, name);
  }

  /** The ref whose name `name` would need as a folder. */
  above(name: string): string | undefined {
    return parentFolders(name).find((folder) => this.#names.has(folder));
  }

  clashWith(name: string): string | undefined {
    return this.above(name) ?? this.#below.get(name);
  }
}
