import fc from "fast-check";
import { rowsOf, runScript } from "../support/sandbox.js";

export const REFERENCE_TABLES = ["KIND", "REGION"];

export const FIRST_SCHEMA = `
CREATE TABLE region (id NUMBER PRIMARY KEY, parent_id NUMBER REFERENCES region, label VARCHAR2(20));
CREATE TABLE kind (id NUMBER CONSTRAINT kind_pk PRIMARY KEY, region_id NUMBER CONSTRAINT kind_fk REFERENCES region);
CREATE TABLE shop (id NUMBER NOT NULL PRIMARY KEY, label VARCHAR2(20) NOT NULL, area NUMBER(6,2) CHECK (area > 0));
CREATE TABLE sale (id NUMBER CONSTRAINT sale_pk PRIMARY KEY, shop_id NUMBER REFERENCES shop, total NUMBER(6,2) DEFAULT 1,
  note VARCHAR2(20), CONSTRAINT sale_uk UNIQUE (note));
CREATE INDEX sale_ix ON sale (shop_id);
CREATE SEQUENCE sale_seq;
GRANT SELECT, UPDATE (total) ON sale TO r_look;
COMMENT ON COLUMN sale.total IS 'With tax';
INSERT INTO region VALUES (2, NULL, 'all');
INSERT INTO region VALUES (1, 2, 'north');
INSERT INTO kind VALUES (1, 1);
INSERT INTO kind VALUES (2, 2);
INSERT INTO shop VALUES (1, 'first', 1);
INSERT INTO shop VALUES (2, 'second', 2);
INSERT INTO sale VALUES (1, 1, 1, 'a & b');
INSERT INTO sale VALUES (2, 2, 2, 'it''s');
COMMIT;`;

const TYPES = ["NUMBER(8)", "VARCHAR2(10)", "DATE", "NUMBER DEFAULT 1 NOT NULL", "VARCHAR2(9) DEFAULT 'a&b'", "CLOB"];

/** Each takes what was picked from the schema as it then is. */
const CHANGES = [
  (p) => `CREATE TABLE ${p.fresh} (id NUMBER PRIMARY KEY, other_id NUMBER REFERENCES ${p.table}, c ${p.one(TYPES)})`,
  (p) =>
    `CREATE TABLE ${p.fresh} (id NUMBER GENERATED ALWAYS AS IDENTITY CONSTRAINT ${p.fresh}_pk PRIMARY KEY, n DATE)`,
  (p) => `DROP TABLE ${p.plainTable} CASCADE CONSTRAINTS PURGE`,
  (p) => p.rename({ type: "TABLE", from: p.plainTable }, `ALTER TABLE ${p.plainTable} RENAME TO`),
  (p) => `ALTER TABLE ${p.table} ADD (${p.fresh} ${p.one(TYPES)})`,
  (p) => `ALTER TABLE ${p.table} ADD (${p.fresh} NUMBER REFERENCES ${p.otherTable})`,
  (p) => `ALTER TABLE ${p.table} DROP COLUMN ${p.dataColumn} CASCADE CONSTRAINTS`,
  (p) =>
    p.rename({ type: "TABLE", table: p.table, from: p.column }, `ALTER TABLE ${p.table} RENAME COLUMN ${p.column} TO`),
  (p) => `ALTER TABLE ${p.table} MODIFY (${p.column} ${p.one(["NUMBER(12,2)", "VARCHAR2(40)", "VARCHAR2(30 CHAR)"])})`,
  (p) => `ALTER TABLE ${p.table} MODIFY (${p.column} ${p.one(["NULL", "NOT NULL", `CONSTRAINT ${p.fresh} NOT NULL`])})`,
  (p) => `ALTER TABLE ${p.table} MODIFY (${p.column} DEFAULT ${p.one(["NULL", "2"])})`,
  (p) => [
    `ALTER TABLE ${p.table} MODIFY (${p.column} INVISIBLE)`,
    `ALTER TABLE ${p.table} MODIFY (${p.column} VISIBLE)`,
  ],
  (p) => `ALTER TABLE ${p.table} ADD ${p.maybeName} ${p.one([`UNIQUE (${p.column})`, `PRIMARY KEY (${p.column})`])}`,
  (p) => `ALTER TABLE ${p.table} ADD ${p.maybeName} CHECK (LENGTH(${p.column}) < ${100 + p.count})`,
  (p) => `ALTER TABLE ${p.table} ADD ${p.maybeName} FOREIGN KEY (${p.column}) REFERENCES ${p.otherTable}`,
  (p) => `ALTER TABLE ${p.table} DROP CONSTRAINT ${p.constraint} CASCADE`,
  (p) => `ALTER TABLE ${p.table} ${p.one(["DISABLE", "ENABLE"])} CONSTRAINT ${p.constraint}`,
  (p) => `ALTER TABLE ${p.table} RENAME CONSTRAINT ${p.namedConstraint} TO ${p.fresh}`,
  (p) => `COMMENT ON ${p.one([`TABLE ${p.table}`, `COLUMN ${p.table}.${p.column}`])} IS '${p.one(["", "R&D''s"])}'`,
  (p) => `CREATE INDEX ${p.fresh} ON ${p.table} (${p.one([`${p.column}`, `UPPER(${p.column})`])})`,
  (p) => `ALTER TABLE ${p.one(["shop", "region"])} MODIFY (label VARCHAR2(${30 + p.count}))`,
  (p) => `ALTER TABLE sale MODIFY (total NUMBER(${10 + p.count},2))`,
  (p) => `DROP INDEX ${p.object("INDEX")}`,
  (p) => p.rename({ type: "INDEX", from: p.object("INDEX") }, `ALTER INDEX ${p.object("INDEX")} RENAME TO`),
  (p) => `CREATE SEQUENCE ${p.fresh} NOCACHE`,
  (p) =>
    `ALTER SEQUENCE ${p.object("SEQUENCE")} ${p.one(["INCREMENT BY 5", "CACHE 20", "MAXVALUE 999 CYCLE", "ORDER"])}`,
  (p) => p.rename({ type: "SEQUENCE", from: p.object("SEQUENCE") }, `RENAME ${p.object("SEQUENCE")} TO`),
  (p) => `CREATE OR REPLACE VIEW ${p.one([p.fresh, p.object("VIEW")])} AS SELECT ${p.count} AS n FROM ${p.table}`,
  (p) => `CREATE VIEW a_${p.fresh} AS SELECT n FROM ${p.object("VIEW")}`,
  (p) => `CREATE OR REPLACE PROCEDURE ${p.one([p.fresh, p.object("PROCEDURE")])} IS BEGIN NULL; /* ${p.count} */ END;`,
  (p) => `CREATE TRIGGER ${p.fresh} BEFORE DELETE ON ${p.table} BEGIN NULL; END;`,
  (p) => `ALTER TRIGGER ${p.object("TRIGGER")} DISABLE`,
  (p) => `CREATE SYNONYM ${p.fresh} FOR ${p.table}`,
  (p) => ["SEQUENCE", "VIEW", "PROCEDURE", "TRIGGER", "SYNONYM"].map((type) => `DROP ${type} ${p.object(type)}`),
  (p) => `GRANT ${p.one(["SELECT", "DELETE", "UPDATE", `UPDATE (${p.column})`])} ON ${p.table} TO ${p.role}`,
  (p) => `REVOKE ${p.one(["SELECT", "UPDATE"])} ON ${p.table} FROM ${p.role}`,
  (p) => [
    `INSERT INTO region (id) VALUES (${20 + p.count})`,
    `INSERT INTO region (id, parent_id) VALUES (${-p.count}, ${20 + p.count})`,
    `UPDATE kind SET region_id = ${-p.count} WHERE id = 1`,
  ],
  (p) => [`DELETE FROM kind WHERE id = ${p.one([1, 2])}`, "DELETE FROM region WHERE id = 1"],
];

const choice = fc.noBias(fc.nat(10_000));

export const randomHistory = fc.array(fc.tuple(choice, choice, choice, choice), {
  minLength: 1,
  maxLength: 24,
  size: "max",
});

/**
 * Makes the changes that the database takes, and returns the renames among them as the daemon records them.
 * A `twin` has the same schema, and gets the same changes.
 */
export async function play(connection, history: number[][], prefix: string, twin?) {
  const renames = [];
  for (const [count, [change, ...choices]] of history.entries()) {
    let rename;
    const statementsFor = async (database) => {
      const picked = await pick(database, choices, `${prefix}${count}`);
      const statements = CHANGES[change % CHANGES.length]({
        ...picked,
        count,
        rename(what, start) {
          // A name that was given up is taken again, which makes chains and swaps.
          const earlier = renames.findLast(({ table }) => table === what.table)?.from;
          rename = { schema: "APP", ...what, to: picked.one([picked.fresh, earlier ?? picked.fresh]) };
          return `${start} ${rename.to}`;
        },
      });
      return [statements].flat();
    };
    const taken = await attempt(connection, await statementsFor(connection));
    // The names that Oracle makes up are others in the twin.
    if (twin) await attempt(twin, taken.some((sql) => sql.includes("SYS_")) ? await statementsFor(twin) : taken);
    if (rename && taken.length > 0) renames.push(rename);
  }
  return renames;
}

/** Returns the statements that the database took. */
async function attempt(connection, statements: string[]) {
  const taken = [];
  for (const statement of statements) {
    const refusal = await runScript(connection, `${statement}\n/`).catch((error) => error);
    if (!refusal) taken.push(statement);
  }
  if (connection.transactionInProgress) await connection.commit();
  return taken;
}

const OBJECTS = "SELECT object_type, object_name FROM user_objects WHERE generated = 'N' ORDER BY 2";
const PARTS = `SELECT 'COLUMN', column_name FROM user_tab_columns WHERE table_name = :name
  UNION ALL SELECT 'CONSTRAINT', constraint_name FROM user_constraints WHERE table_name = :name ORDER BY 2`;

async function pick(connection, [first, second, third]: number[], fresh: string) {
  const among = (items, at: number) => items[at % items.length] ?? "NONE";
  const rows = await rowsOf(connection, OBJECTS);
  const ofType = (type: string) => rows.filter(([own]) => own === type).map(([, name]) => name);
  const tables = ofType("TABLE");
  const table = among(tables, first);
  rows.push(...(await rowsOf(connection, PARTS, { name: table })));
  const [columns, constraints] = [ofType("COLUMN"), ofType("CONSTRAINT")];
  return {
    fresh,
    table,
    plainTable: among(
      tables.filter((name) => !REFERENCE_TABLES.includes(name)),
      first,
    ),
    otherTable: among(tables, third),
    column: among(columns, second),
    dataColumn: among(
      columns.filter((name) => name !== "ID"),
      second,
    ),
    constraint: among(constraints, second),
    namedConstraint: among(
      constraints.filter((name) => !name.startsWith("SYS_")),
      second,
    ),
    maybeName: among(["", `CONSTRAINT ${fresh}`], third >> 4),
    role: among(["r_look", "r_wipe"], second >> 4),
    object: (type: string) => among(ofType(type), second),
    one: (items) => among(items, third),
  };
}
