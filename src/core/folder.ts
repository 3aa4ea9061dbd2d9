/** A source's name, and its place in the output. */
export interface Folder {
  readonly name: string;
  /** Empty for the root. */
  readonly dir: string;
}
