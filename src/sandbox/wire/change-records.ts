// The records that carry change events to a client.
import { type ChangeEvent, OPCODE, type TableChange } from "./engine.js";
import { Writer } from "./writer.js";

const RECORD = { EVENT: 1, STOP: 4 } as const;
const EVENT_TYPE = { shutdown: 2, object: 6, query: 7 } as const;
const TRANSACTION_ID_SIZE = 8;

export function encodeChangeRecord(event: ChangeEvent, registrationId: number, dbName: string): Buffer {
  if (event.type === "deregistered") return new Writer().int(RECORD.STOP).toBuffer();

  // Unlike the rest of TTC, the payload uses fixed-width big-endian integers.
  const payload = new Writer().u16(1).u32(registrationId).u32(EVENT_TYPE[event.type]);
  writeName(payload, dbName);
  payload.raw(Buffer.concat("txId" in event && event.txId ? [event.txId] : [Buffer.alloc(0)], TRANSACTION_ID_SIZE));
  payload.zeros(6); // The SCN, which the driver skips.
  if (event.type === "object") writeTables(payload, event.tables);
  if (event.type === "query") {
    payload.u16(event.queries.length);
    for (const query of event.queries) writeTables(payload.u32(0).u32(query.id).u32(query.operation), query.tables);
  }

  const record = new Writer().int(RECORD.EVENT).int(0).int(registrationId);
  record.zeros(8); // Five queue fields, then the payload's type, flags and chunk number.
  return record.sized(payload.toBuffer()).int(0).toBuffer();
}

function writeTables(out: Writer, tables: readonly TableChange[]): void {
  out.u16(tables.length);
  for (const { name, operation, rows } of tables) {
    out.u32(rows ? operation : operation | OPCODE.ALL_ROWS);
    writeName(out, name);
    out.u32(0); // The object number, which the driver skips.
    if (!rows) continue;
    out.u16(rows.length);
    for (const row of rows) writeName(out.u32(row.operation), row.rowid);
  }
}

function writeName(out: Writer, name: string): void {
  out.u16(Buffer.byteLength(name)).raw(Buffer.from(name));
}
