// The text of a ROWID is four base-64 numbers: object, file, block and slot.
import { OraError } from "./engine.js";
import type { Writer } from "./writer.js";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const ROWID = /^[A-Za-z0-9+/]{18}$/;

export function formatRowid(object: number, file: number, block: number, slot: number): string {
  return toDigits(object, 6) + toDigits(file, 3) + toDigits(block, 6) + toDigits(slot, 3);
}

export function writeRowid(out: Writer, rowid: string): void {
  if (!ROWID.test(rowid)) throw new OraError(1410, "invalid ROWID");
  const part = (start: number, end: number) => fromDigits(rowid.slice(start, end));
  out.int(part(0, 6)).int(part(6, 9)).u8(0).int(part(9, 15)).int(part(15, 18));
}

function toDigits(value: number, width: number): string {
  let digits = "";
  for (let rest = value; digits.length < width; rest = Math.floor(rest / 64))
    digits = DIGITS.charAt(rest % 64) + digits;
  return digits;
}

function fromDigits(digits: string): number {
  return [...digits].reduce((value, digit) => value * 64 + DIGITS.indexOf(digit), 0);
}
