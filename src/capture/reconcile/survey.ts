import type { WatchedSchema } from "../../config/database.js";
import type { Catalog, Listing, Readings } from "../../oracle/catalog/catalog.js";
import { kindOf, type ObjectType } from "../../schema/kinds.js";
import { compareKeys, idOf, type ObjectKey } from "../../schema/object-key.js";
import type { Mirror } from "../mirror/mirror.js";
import type { Stamps } from "./stamps.js";

export interface SurveySources {
  readonly catalog: Catalog;
  readonly mirror: Mirror;
  readonly stamps: Stamps;
}

/** The listed objects that may differ from the mirror, and those that are no longer listed. */
export async function keysToRead(
  schema: WatchedSchema,
  listing: Listing,
  { mirror, stamps }: SurveySources,
): Promise<ObjectKey[]> {
  const mirrored = await mirror.objects(await mirror.files(), schema.as);
  const unseen = new Map(
    mirrored.filter(({ key }) => !kindOf(key.type).unlisted).map((each) => [idOf(each.key), each]),
  );
  const stale: ObjectKey[] = [];
  for (const { key, stamp } of listing.objects) {
    if (!stamps.isCurrent(key, stamp, unseen.get(idOf(key))?.blob)) stale.push(key);
    unseen.delete(idOf(key));
  }
  return [...stale, ...[...unseen.values()].map(({ key }) => key)].sort(compareKeys);
}

/** Reads kinds that the dictionary does not list. Only a kind that was read whole proves that an object is gone. */
export async function surveyUnlisted(
  schema: WatchedSchema,
  types: readonly ObjectType[],
  { catalog, mirror }: SurveySources,
): Promise<Readings & { readonly kinds: ReadonlyMap<ObjectType, Error | undefined> }> {
  const { versions, failures }: Readings = { versions: [], failures: [] };
  const kinds = new Map<ObjectType, Error | undefined>();
  const files = await mirror.files();
  for (const [type, texts] of await catalog.readKinds(schema, types)) {
    kinds.set(type, texts instanceof Error ? texts : undefined);
    if (texts instanceof Error) continue;
    for (const [name, text] of texts) {
      const key = { schema: schema.as, type, name };
      if (!catalog.covers(key)) continue;
      if (text instanceof Error) failures.push({ key, error: text });
      else versions.push({ key, text, editedBy: texts.editorOf?.(name) });
    }
    for (const { key } of await mirror.objects(files, schema.as, type)) {
      if (texts.has(key.name) || !catalog.covers(key)) continue;
      versions.push({ key, text: undefined, editedBy: texts.editorOf?.(key.name) });
    }
  }
  return { versions, failures, kinds };
}
