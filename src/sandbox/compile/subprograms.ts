import type { Catalog } from "../catalog/catalog.js";
import type { Code } from "../catalog/objects.js";
import { Reader } from "../reader.js";

interface Parameter {
  readonly name: string;
  readonly mode: "IN" | "OUT" | "IN/OUT";
  readonly type: string;
  readonly defaulted: boolean;
}

interface Subprogram {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly returns?: string;
}

/** The name that ALL_ARGUMENTS has for a type, and the names that a header may use for it. */
const DATA_TYPES: Readonly<Record<string, string>> = {
  NUMBER: "NUMBER INTEGER INT SMALLINT DECIMAL DEC NUMERIC",
  FLOAT: "FLOAT REAL DOUBLE",
  BINARY_INTEGER: "BINARY_INTEGER PLS_INTEGER NATURAL POSITIVE SIMPLE_INTEGER",
  VARCHAR2: "VARCHAR2 VARCHAR STRING",
  "PL/SQL BOOLEAN": "BOOLEAN",
  "REF CURSOR": "SYS_REFCURSOR",
};
const OWN_NAME = /^(N?CHAR|NVARCHAR2|N?CLOB|BLOB|RAW|LONG|U?ROWID|DATE|TIMESTAMP|INTERVAL|BINARY_(FLOAT|DOUBLE))$/;
const TYPE_WORD = /^(WITH|LOCAL|TIME|ZONE|RAW|DAY|YEAR|TO|SECOND|MONTH)$/;

/** The headers of a procedure, a function or a package specification that compiles. */
export function subprogramsOf(code: Code, catalog: Catalog): Subprogram[] {
  const reader = new Reader(code.model.source);
  const subprograms: Subprogram[] = [];
  const type = () => readDeclaredType(reader, code, catalog);
  while (!reader.done) {
    if (!reader.takeOneOf("PROCEDURE", "FUNCTION")) {
      reader.at++;
      continue;
    }
    const { name } = reader.objectName();
    const parameters = reader.sees("(")
      ? reader.inParentheses(() => reader.list(() => readParameter(reader, type)))
      : [];
    subprograms.push({ name, parameters, returns: reader.take("RETURN") ? type() : undefined });
    if (code.type !== "PACKAGE") break;
  }
  return subprograms;
}

function readParameter(reader: Reader, readItsType: () => string): Parameter {
  const name = reader.anyName();
  const mode = reader.take("IN", "OUT") ? "IN/OUT" : (reader.takeOneOf("IN", "OUT") ?? "IN");
  reader.take("NOCOPY");
  const type = readItsType();
  let defaulted = false;
  while (!reader.sees(",") && !reader.sees(")")) {
    defaulted ||= reader.sees("DEFAULT") || reader.sees(":=");
    reader.skip();
  }
  return { name, mode, type, defaulted };
}

function readDeclaredType(reader: Reader, { owner }: Code, catalog: Catalog): string {
  const path = reader.path();
  if (reader.take("%", "ROWTYPE")) return "PL/SQL RECORD";
  if (!reader.take("%", "TYPE")) {
    const words = [dataTypeOf(path.join("."))];
    while (TYPE_WORD.test(reader.word())) words.push(reader.anyName());
    return words.join(" ");
  }
  const table = catalog.find(path.at(-3) ?? owner, path.at(-2) ?? "");
  const column = table?.type === "TABLE" ? table.columns.find(({ name }) => name === path.at(-1)) : undefined;
  return column?.type.name ?? "UNDEFINED";
}

/** Declared types are not looked up. */
function dataTypeOf(name: string): string {
  if (OWN_NAME.test(name)) return name;
  return Object.entries(DATA_TYPES).find(([, names]) => names.split(" ").includes(name))?.[0] ?? "UNDEFINED";
}
