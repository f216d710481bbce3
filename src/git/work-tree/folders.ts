import { join } from "node:path";
import { statOf } from "../files.js";
import { foldersAbove } from "../paths.js";

/** `blocked`: a symbolic link or a file stands where a folder should be. */
export type Way = "open" | "missing" | "blocked";

/** The folders of a work tree, each looked at once. It is for one pass over many files, and no longer. */
export class Folders {
  readonly #ways = new Map<string, Way>();

  constructor(private readonly root: string) {}

  /** What the folders above a file are. */
  async wayTo(path: string): Promise<Way> {
    const parent = path.slice(0, path.lastIndexOf("/") + 1);
    const way = this.#ways.get(parent) ?? (await this.#walk(path));
    this.#ways.set(parent, way);
    return way;
  }

  async #walk(path: string): Promise<Way> {
    for (const folder of foldersAbove(path)) {
      const stats = await statOf(join(this.root, folder));
      if (!stats?.isDirectory()) return stats ? "blocked" : "missing";
    }
    return "open";
  }
}
