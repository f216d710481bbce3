import { chunksOf, groupBy } from "../../collections.js";
import { kindOf } from "../../schema/kinds.js";
import type { ObjectKey } from "../../schema/object-key.js";

// Fewer objects are not worth the queries of a further portion.
const SMALLEST_SHARED = 100;
// GET_DDL works on one object at a time, and a lost connection repeats a whole portion.
const DESCRIBED_PER_PORTION = 150;
// As many as one query can name.
const OTHERS_PER_PORTION = 500;

/**
 * Splits one schema's objects into portions that are read side by side. Those that wait for GET_DDL are shared evenly
 * among the sessions. They take turns with the others, whose cost is our own parsing, which thus fills the waits.
 */
export function portionsOf(keys: readonly ObjectKey[], sessions: number): (readonly ObjectKey[])[] {
  if (keys.length <= SMALLEST_SHARED) return keys.length === 0 ? [] : [keys];
  // Each kind in a portion costs queries of its own.
  const byKind = [...groupBy(keys, ({ type }) => type).values()].flat();
  const described = byKind.filter(isDescribed);
  const others = byKind.filter((key) => !isDescribed(key));

  const rounds = Math.ceil(described.length / (sessions * DESCRIBED_PER_PORTION));
  const count = Math.min(rounds * sessions, Math.ceil(described.length / SMALLEST_SHARED));
  const slow = [...chunksOf(described, Math.ceil(described.length / count))];
  const quick = [...chunksOf(others, OTHERS_PER_PORTION)];
  const inTurns = slow.flatMap((portion, turn) => [portion, ...quick.slice(turn, turn + 1)]);
  return [...inTurns, ...quick.slice(slow.length)];
}

function isDescribed({ type }: ObjectKey): boolean {
  return ["metadata", "mview"].includes(kindOf(type).origin);
}
