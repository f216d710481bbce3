// TTC, the upper layer: its message numbers, and the end-of-call message that closes nearly every reply.
import type { OraError } from "./engine.js";
import { CHUNKED, type Reader } from "./reader.js";
import { writeRowid } from "./rowids.js";
import type { Writer } from "./writer.js";

export const MESSAGE = {
  PROTOCOL: 1,
  DATA_TYPES: 2,
  CALL: 3,
  END_OF_CALL: 4,
  ROW_HEADER: 6,
  ROW: 7,
  RETURN_VALUES: 8,
  BIND_DIRECTIONS: 11,
  NOTIFICATIONS: 13,
  LOB_DATA: 14,
  DESCRIBE: 16,
  PIGGYBACK: 17,
} as const;

const STATUS_IN_TRANSACTION = 0x02;
const WARNING_COMPILED_WITH_ERRORS = 0x20;
const MAX_ERROR_OFFSET = 0x7fff;

/** One round trip. */
export interface Exchange {
  readonly input: Reader;
  readonly out: Writer;
  /** Filled in as the call goes, so that a call that throws still reports its cursor. */
  readonly end: EndOfCall;
  readonly signal: AbortSignal;
}

interface EndOfCall {
  cursorId?: number;
  rowCount?: number;
  lastRowid?: string;
  compiledWithErrors?: boolean;
  error?: OraError;
  batchErrors?: readonly BatchError[];
}

export interface BatchError {
  readonly row: number;
  readonly error: OraError;
}

/** Success and failure share this message; success is error number 0. */
export function writeEndOfCall(out: Writer, end: EndOfCall, { inTransaction }: { inTransaction: boolean }): void {
  const { error } = end;
  out.u8(MESSAGE.END_OF_CALL);
  out.int(inTransaction ? STATUS_IN_TRANSACTION : 0).zeros(5);
  out.int(end.cursorId ?? 0);
  out.int(Math.min(error?.offset ?? 0, MAX_ERROR_OFFSET)).zeros(5);
  out.u8(end.compiledWithErrors ? WARNING_COMPILED_WITH_ERRORS : 0);
  if (end.lastRowid === undefined) out.zeros(5);
  else writeRowid(out, end.lastRowid);
  out.zeros(6);
  writeBatchErrors(out, end.batchErrors ?? []);
  out.int(error?.number ?? 0).int(end.rowCount ?? 0);
  if (error) out.bytes(`${error.message}\n`);
}

/** Three parallel lists: numbers, rows and texts. */
function writeBatchErrors(out: Writer, batchErrors: readonly BatchError[]): void {
  const numbers = batchErrors.map(({ error }) => error.number);
  const rows = batchErrors.map(({ row }) => row);
  writeIntegers(out, numbers);
  writeIntegers(out, rows);
  out.int(batchErrors.length);
  if (batchErrors.length > 0) out.u8(1);
  for (const { error } of batchErrors) out.sized(error.message).zeros(2);
}

function writeIntegers(out: Writer, integers: readonly number[]): void {
  out.int(integers.length);
  if (integers.length === 0) return;
  out.u8(CHUNKED);
  for (const integer of integers) out.int(1).int(integer);
  out.u8(0);
}
