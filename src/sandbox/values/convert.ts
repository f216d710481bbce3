import { ora } from "../errors.js";
import { notImplemented } from "../wire/engine.js";
import { formatMoment, parseMoment } from "./date-format.js";
import { cutMoment, localTimeOf, MOMENT_LENGTH, roundFraction, UTC } from "./datetime.js";
import { exponentOf, round } from "./decimal.js";
import { formatNumber, parseNumber } from "./number-format.js";
import { familyOf, isBlankPadded, isLob, type SqlType, type Stored, ZONED } from "./types.js";

export const DEFAULT_NLS = {
  NLS_DATE_FORMAT: "DD-MON-RR",
  NLS_TIMESTAMP_FORMAT: "DD-MON-RR HH.MI.SSXFF AM",
  NLS_TIMESTAMP_TZ_FORMAT: "DD-MON-RR HH.MI.SSXFF AM TZR",
  NLS_NUMERIC_CHARACTERS: ".,",
};
export type Nls = typeof DEFAULT_NLS;

type Conversion = (value: string) => string;

/** Oracle's implicit conversion; undefined where the value stays as it is. */
export function conversion(from: SqlType, to: SqlType, nls: Nls, mask?: string): Conversion | undefined {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (source === "null" || target === "null" || from.name === to.name) return undefined;
  if (source === "other" || target === "other") {
    // Not before a value is met, as NULL converts to anything.
    return () => {
      throw notImplemented(`${(source === "other" ? from : to).name} values`);
    };
  }
  switch (`${source} to ${target}`) {
    case "text to text":
    case "number to number":
    case "bytes to bytes":
      return undefined;
    case "moment to moment":
      return (value) => asMomentType(value, to);
    case "number to text":
      return (value) => formatNumber(value, nls.NLS_NUMERIC_CHARACTERS, mask);
    case "text to number":
      return (value) => parseNumber(value, nls.NLS_NUMERIC_CHARACTERS, mask);
    case "moment to text":
      return (value) =>
        formatMoment(value, mask ?? defaultMask(from, nls), from.name === "DATE" ? undefined : from.scale);
    case "text to moment":
      return (value) => asMomentType(parseMoment(value, mask ?? defaultMask(to, nls)), to);
    case "text to bytes":
      return parseHex;
    case "bytes to text":
      if (!isLob(from)) return undefined;
  }
  throw ora(932, to.name, from.name);
}

export function convert(value: Stored, from: SqlType, to: SqlType, nls: Nls): Stored {
  if (value === null) return null;
  return conversion(from, to, nls)?.(value) ?? value;
}

/** Rounds or pads a value to its column's declared size, or refuses it. */
export function fitted(value: Stored, type: SqlType, column: string): Stored {
  if (value === null) return null;
  if (type.name.startsWith("TIMESTAMP")) return roundFraction(value, type.scale ?? 6);
  if (type.name === "NUMBER" && type.scale !== undefined) {
    const rounded = round(value, type.scale);
    if (exponentOf(rounded) > (type.precision ?? 38) - type.scale) throw ora(1438);
    return rounded;
  }
  if (type.length === undefined) return value;
  const length = lengthIn(type, value);
  if (length > type.length) throw ora(12899, column, length, type.length);
  return isBlankPadded(type) ? value + " ".repeat(type.length - length) : value;
}

export function lengthIn(type: SqlType, value: string): number {
  if (type.name === "RAW") return value.length / 2;
  return type.inCharacters ? [...value].length : Buffer.byteLength(value);
}

function defaultMask(type: SqlType, nls: Nls): string {
  if (type.name === "DATE") return nls.NLS_DATE_FORMAT;
  return type.name === ZONED.name ? nls.NLS_TIMESTAMP_TZ_FORMAT : nls.NLS_TIMESTAMP_FORMAT;
}

// Every session's time zone is UTC.
function asMomentType(moment: string, type: SqlType): string {
  if (type.name === ZONED.name) return moment.length > MOMENT_LENGTH ? moment : `${moment} ${UTC}`;
  if (type.name.includes("LOCAL")) return moment.slice(0, MOMENT_LENGTH);
  return type.name === "DATE" ? cutMoment(localTimeOf(moment), 19) : localTimeOf(moment);
}

/** Bytes as the engine holds them. */
export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex").toUpperCase();
}

function parseHex(text: string): string {
  if (/[^\da-f]/i.test(text)) throw ora(1465);
  return (text.length % 2 === 0 ? text : `0${text}`).toUpperCase();
}
