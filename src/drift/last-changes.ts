import { UNKNOWN_AUTHOR } from "../capture/authors.js";
import { TRAILER } from "../capture/commit/trailers.js";
import { type HistorySources, searchVersions } from "../capture/mirror/mirror-history.js";
import { trailerValues } from "../git/trailers.js";
import { idOf, type ObjectKey } from "../schema/object-key.js";
import type { LastChange } from "./describe.js";

const COMMITS_SEARCHED = 2000;

/** Who last changed each object, by its id, as far as the mirror tells. The first reading is no change. */
export async function lastChanges(
  keys: readonly ObjectKey[],
  mirrorTip: string | undefined,
  sources: HistorySources,
): Promise<Map<string, LastChange>> {
  const wanted = new Map(keys.map((key) => [idOf(key), key]));
  const changes = new Map<string, LastChange>();
  for await (const { key, commit } of searchVersions(mirrorTip, wanted, sources, COMMITS_SEARCHED)) {
    const others = trailerValues(commit.message, TRAILER.coAuthor).map((person) => person.replace(/ <.*/, ""));
    const { name, email, when } = commit.author;
    const isImport = email === UNKNOWN_AUTHOR.email && commit.message.startsWith("import ");
    changes.set(idOf(key), { person: { name, email }, others, at: isImport ? undefined : when });
    wanted.delete(idOf(key));
  }
  return changes;
}
