import { isIndexOrganized } from "../../schema/table-kinds.js";
import { type CatalogObject, type Column, isRelation, isTemporary, type Table } from "../catalog/objects.js";
import { familyOf, isLob, type SqlType } from "../values/types.js";
import { family, type ListedRow, type Listing, yesNo, yn } from "./listing.js";

const FIXED_LENGTHS: Readonly<Record<string, number>> = {
  NUMBER: 22,
  FLOAT: 22,
  BINARY_FLOAT: 4,
  BINARY_DOUBLE: 8,
  ROWID: 10,
  DATE: 7,
  TIMESTAMP: 11,
  "TIMESTAMP WITH LOCAL TIME ZONE": 11,
  "TIMESTAMP WITH TIME ZONE": 13,
};
const COLUMN_FACTS = `OWNER TABLE_NAME COLUMN_NAME DATA_TYPE DATA_LENGTH:NUMBER DATA_PRECISION:NUMBER DATA_SCALE:NUMBER NULLABLE
  COLUMN_ID:NUMBER DATA_DEFAULT:LONG CHAR_LENGTH:NUMBER CHAR_USED DEFAULT_ON_NULL IDENTITY_COLUMN`;

const tables: Listing = {
  columns:
    "OWNER TABLE_NAME TABLESPACE_NAME STATUS NUM_ROWS:NUMBER PARTITIONED IOT_TYPE TEMPORARY SECONDARY NESTED DROPPED",
  rowsOf: (object) => {
    if (object.type !== "TABLE") return [];
    return [
      {
        ...ofTable(object),
        TABLESPACE_NAME: "USERS",
        STATUS: "VALID",
        PARTITIONED: yesNo(object.model.clauses.some(({ keyword }) => keyword === "PARTITION BY")),
        IOT_TYPE: isIndexOrganized(object.model) ? "IOT" : undefined,
        TEMPORARY: yn(isTemporary(object)),
        SECONDARY: "N",
        NESTED: "NO",
        DROPPED: yesNo(object.originalName),
      },
    ];
  },
};

const identities: Listing = {
  columns: "OWNER TABLE_NAME COLUMN_NAME GENERATION_TYPE SEQUENCE_NAME",
  rowsOf: (object) => (object.type === "TABLE" ? object.columns.flatMap((column) => identityRows(object, column)) : []),
};

const tableComments: Listing = {
  columns: "OWNER TABLE_NAME TABLE_TYPE COMMENTS",
  rowsOf: (object) =>
    isRelation(object) ? [{ ...ofTable(object), TABLE_TYPE: object.type, COMMENTS: object.comments.get("") }] : [],
};

const columnComments: Listing = {
  columns: "OWNER TABLE_NAME COLUMN_NAME COMMENTS",
  rowsOf: (object) => {
    if (!isRelation(object)) return [];
    return object.columns.map(({ name }) => ({
      ...ofTable(object),
      COLUMN_NAME: name,
      COMMENTS: object.comments.get(name),
    }));
  },
};

export const TABLE_VIEWS = [
  ...family("TABLES", tables),
  ...family("TAB_COLUMNS", { columns: COLUMN_FACTS, rowsOf: columnRows }),
  ...family("TAB_COLS", {
    columns: `${COLUMN_FACTS} HIDDEN_COLUMN VIRTUAL_COLUMN INTERNAL_COLUMN_ID:NUMBER USER_GENERATED`,
    rowsOf: columnRows,
  }),
  ...family("TAB_IDENTITY_COLS", identities),
  ...family("TAB_COMMENTS", tableComments),
  ...family("COL_COMMENTS", columnComments),
];

function ofTable({ owner, name }: CatalogObject): ListedRow {
  return { OWNER: owner, TABLE_NAME: name };
}

function identityRows(table: Table, { name, identity }: Column): ListedRow[] {
  if (!identity) return [];
  return [
    {
      ...ofTable(table),
      COLUMN_NAME: name,
      GENERATION_TYPE: identity.generated,
      SEQUENCE_NAME: table.identitySequence?.name,
    },
  ];
}

function columnRows(object: CatalogObject): ListedRow[] {
  if (!isRelation(object)) return [];
  const visible = object.columns.filter(({ invisible }) => !invisible);
  const sequence = object.type === "TABLE" ? object.identitySequence : undefined;
  return object.columns.map((column, index) => {
    const { type, identity } = column;
    const characters = familyOf(type) === "text" ? type.length : undefined;
    return {
      ...ofTable(object),
      COLUMN_NAME: column.name,
      DATA_TYPE: typeName(type),
      DATA_LENGTH: bytesOf(type),
      DATA_PRECISION: type.precision,
      DATA_SCALE: type.scale,
      NULLABLE: yn(column.nullable),
      COLUMN_ID: visible.indexOf(column) + 1 || undefined,
      DATA_DEFAULT: identity
        ? `"${object.owner}"."${sequence?.name}".nextval`
        : (column.virtual ?? column.default?.expression),
      CHAR_LENGTH: characters ?? 0,
      CHAR_USED: characters && (type.inCharacters ? "C" : "B"),
      DEFAULT_ON_NULL: yesNo((identity ?? column.default)?.onNull),
      IDENTITY_COLUMN: yesNo(identity),
      HIDDEN_COLUMN: yesNo(column.invisible),
      VIRTUAL_COLUMN: yesNo(column.virtual),
      INTERNAL_COLUMN_ID: index + 1,
      USER_GENERATED: "YES",
    };
  });
}

function typeName({ name, precision, scale }: SqlType): string {
  if (name.startsWith("INTERVAL"))
    return name.replace(/DAY|YEAR/, `$&(${precision})`).replace("SECOND", `SECOND(${scale})`);
  return name.replace("TIMESTAMP", `TIMESTAMP(${scale})`);
}

function bytesOf(type: SqlType): number {
  if (type.length === undefined) return isLob(type) ? 4000 : (FIXED_LENGTHS[type.name] ?? 0);
  if (!type.inCharacters) return type.length;
  return Math.min(type.length * (type.name.startsWith("N") ? 2 : 4), 4000);
}
