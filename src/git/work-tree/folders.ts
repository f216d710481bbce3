import { lstatSync } from "node:fs";
import { join } from "node:path";
import { foldersAbove } from "../paths.js";

/** `blocked`: a symbolic link or a file stands where a folder should be. */
type Way = "open" | "missing" | "blocked";

/** What the folders above a file are. It does not wait, so that a caller can act before anything else of ours runs. */
export function wayTo(root: string, path: string): Way {
  for (const folder of foldersAbove(path)) {
    const stats = lstatSync(join(root, folder), { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats ? "blocked" : "missing";
  }
  return "open";
}

/** The folders of a work tree, each looked at once. It is for one pass that reads many files, and no longer. */
export class Folders {
  readonly #ways = new Map<string, Way>();

  constructor(private readonly root: string) {}

  wayTo(path: string): Way {
    const parent = path.slice(0, path.lastIndexOf("/") + 1);
    const way = this.#ways.get(parent) ?? wayTo(this.root, path);
    this.#ways.set(parent, way);
    return way;
  }
}
