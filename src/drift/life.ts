import type { ObjectKey } from "../schema/object-key.js";
import type { LedgerEntries, LedgerEntry } from "./ledger.js";

/** What is due for the findings in the ledger. */
interface Turn {
  /** To be announced: for the first time, or again at the end of a snooze. */
  readonly opened: LedgerEntry[];
  /** Gone after having been announced. */
  readonly closed: LedgerEntry[];
  /** Gone within the grace period. */
  readonly forgotten: LedgerEntry[];
  /** When a grace period or a snooze ends next. */
  readonly nextAt: number;
}

interface Present {
  readonly now: number;
  readonly graceMs: number;
  stateOf(key: ObjectKey): "drifted" | "gone" | "unsure";
}

export function turnOf(entries: LedgerEntries, { now, graceMs, stateOf }: Present): Turn {
  const [opened, closed, forgotten]: [LedgerEntry[], LedgerEntry[], LedgerEntry[]] = [[], [], []];
  let nextAt = Number.POSITIVE_INFINITY;
  for (const entry of entries.values()) {
    const state = stateOf(entry.key);
    if (state === "gone") (entry.alerted ? closed : forgotten).push(entry);
    if (state !== "drifted") continue;
    const dueAt = announceAt(entry, graceMs);
    if (dueAt <= now) opened.push(entry);
    else nextAt = Math.min(nextAt, dueAt);
  }
  return { opened, closed, forgotten, nextAt };
}

function announceAt({ openedAt, alerted, acknowledgedAt, snoozedUntil }: LedgerEntry, graceMs: number): number {
  if (snoozedUntil !== undefined) return Date.parse(snoozedUntil);
  return alerted || acknowledgedAt !== undefined ? Number.POSITIVE_INFINITY : Date.parse(openedAt) + graceMs;
}
