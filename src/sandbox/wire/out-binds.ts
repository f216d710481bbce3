// Writes what a block or a RETURNING clause gives back through its binds.
import type { Cursor, Slot } from "./cursors.js";
import {
  type Bind,
  type DmlResult,
  notImplemented,
  OraError,
  type OutValue,
  type QueryResult,
  type Value,
} from "./engine.js";
import { MESSAGE } from "./messages.js";
import { hasLobColumn, writeColumns, writeValue } from "./rows.js";
import type { Session } from "./session.js";
import type { Writer } from "./writer.js";

/** There is also plain OUT, but the driver would leave such a bind out when it executes the block again. */
const DIRECTION = { IN: 32, IN_OUT: 48 } as const;
const NOT_TRUNCATED = 0;

/** One execution of a block. */
interface BlockRun {
  readonly binds: readonly Bind[];
  readonly out: ReadonlyMap<number, OutValue>;
}

export function writeOutBinds(session: Session, out: Writer, { slots }: Cursor, runs: readonly BlockRun[]): void {
  if (slots.length === 0) return;
  const isOut = slots.map((slot, at) => slot.type.name === "CURSOR" || runs.some((run) => run.out.has(at)));
  out.u8(MESSAGE.BIND_DIRECTIONS).u8(0);
  out.int(slots.length % 256).int(slots.length >> 8);
  out.zeros(4);
  for (const flag of isOut) out.u8(flag ? DIRECTION.IN_OUT : DIRECTION.IN);
  if (!isOut.includes(true)) return;

  for (const run of runs) {
    out.u8(MESSAGE.ROW);
    for (const [at, slot] of slots.entries()) {
      const value = run.out.has(at) ? run.out.get(at) : run.binds[at]?.value;
      if (isOut[at]) writeOutBind(session, out, slot, value ?? null);
    }
  }
}

export function writeReturned(session: Session, out: Writer, cursor: Cursor, results: readonly DmlResult[]): void {
  if (cursor.returningBinds === 0) return;
  const slots = cursor.slots.slice(-cursor.returningBinds);
  for (const { returned = [] } of results) {
    out.u8(MESSAGE.ROW);
    for (const [at, slot] of slots.entries()) {
      out.int(returned.length);
      for (const row of returned) writeScalar(session, out, slot, row[at] ?? null);
    }
  }
}

function writeOutBind(session: Session, out: Writer, slot: Slot, value: OutValue): void {
  if (isQueryResult(value)) {
    writeRefCursor(session, out, value);
  } else if (slot.type.name === "CURSOR") {
    throw new OraError(24338, "statement handle not executed");
  } else if (slot.isArray) {
    const elements = value ?? [];
    if (!isList(elements)) throw new TypeError("an array bind was given a single value");
    if (elements.length > slot.maxElements) {
      throw new OraError(6513, "PL/SQL: index for PL/SQL table out of range for host language array");
    }
    out.int(elements.length);
    for (const element of elements) writeScalar(session, out, slot, element);
  } else {
    if (isList(value)) throw new OraError(6550, "PLS-00306: wrong number or types of arguments");
    writeScalar(session, out, slot, value);
  }
}

function writeScalar({ lobs }: Session, out: Writer, { type, size }: Slot, value: Value): void {
  if (type.storage === "bounded" && value !== null && type.encode(value).length > size) {
    throw new OraError(6502, "PL/SQL: numeric or value error: character string buffer too small");
  }
  writeValue(out, type, value, lobs);
  out.int(NOT_TRUNCATED);
}

function writeRefCursor({ cursors }: Session, out: Writer, { columns, rows }: QueryResult): void {
  // With LOB columns the driver asks for too few rows, and takes that short batch for the last one.
  if (hasLobColumn(columns)) throw notImplemented("LOB columns in a REF CURSOR");
  const cursor = cursors.open({ sql: "", kind: "query", returningBinds: 0 });
  cursor.columns = columns;
  cursor.rows = rows;
  writeColumns(out.u8(1), columns);
  out.int(cursor.id).int(NOT_TRUNCATED);
}

function isList(value: OutValue): value is readonly Value[] {
  return Array.isArray(value);
}

function isQueryResult(value: OutValue): value is QueryResult {
  return typeof value === "object" && value !== null && "columns" in value;
}
