/**
 * A value as the engine holds it. Numbers and moments are described in decimal.ts and datetime.ts;
 * bytes are upper-case hex; an interval is its NUMBER of seconds. Only a LOB can be empty.
 */
export type Stored = string | null;

type Family = "text" | "number" | "moment" | "bytes" | "interval" | "boolean" | "null" | "other";

export interface SqlType {
  /** As in the dictionary, but without any precision. */
  readonly name: string;
  readonly length?: number;
  readonly inCharacters?: boolean;
  readonly precision?: number;
  readonly scale?: number;
}

export const NUMBER: SqlType = { name: "NUMBER" };
export const VARCHAR2: SqlType = { name: "VARCHAR2" };
export const CLOB: SqlType = { name: "CLOB" };
export const RAW: SqlType = { name: "RAW" };
export const DATE: SqlType = { name: "DATE" };
export const TIMESTAMP: SqlType = { name: "TIMESTAMP", scale: 9 };
export const ZONED: SqlType = { name: "TIMESTAMP WITH TIME ZONE", scale: 9 };
export const INTERVAL: SqlType = { name: "INTERVAL" };
export const BOOLEAN: SqlType = { name: "BOOLEAN" };
export const NULL_TYPE: SqlType = { name: "NULL" };

const FAMILIES = new Map<string, Family>([
  ...family("text", "VARCHAR2", "CHAR", "NVARCHAR2", "NCHAR", "CLOB", "NCLOB", "LONG", "ROWID"),
  ...family("number", "NUMBER", "FLOAT", "BINARY_INTEGER", "BINARY_FLOAT", "BINARY_DOUBLE"),
  ...family("moment", "DATE", "TIMESTAMP", "TIMESTAMP WITH TIME ZONE", "TIMESTAMP WITH LOCAL TIME ZONE"),
  ...family("bytes", "RAW", "LONG RAW", "BLOB"),
  ...family("interval", "INTERVAL"),
  ...family("boolean", "BOOLEAN"),
  ...family("null", "NULL"),
]);

function family(name: Family, ...types: string[]): [string, Family][] {
  return types.map((type) => [type, name]);
}

export function familyOf(type: SqlType): Family {
  return FAMILIES.get(type.name) ?? "other";
}

export function isLob(type: SqlType): boolean {
  return /^(N?CLOB|BLOB)$/.test(type.name);
}

export function isLong(type: SqlType): boolean {
  return type.name.startsWith("LONG");
}

export function isBlankPadded(type: SqlType): boolean {
  return type.name === "CHAR" || type.name === "NCHAR";
}
