import fc from "fast-check";
import oracledb from "oracledb";
import { expect, test } from "vitest";
import { numberFrom, numeralOf } from "../../src/sandbox/values/decimal.js";
import { connectAs, createUser, firstValue, rowsOf, runScript, testSandbox } from "../support/sandbox.js";

async function shop() {
  const db = await createUser(await testSandbox(), "shop");
  await runScript(
    db,
    `CREATE TABLE shelf (id NUMBER PRIMARY KEY, label VARCHAR2(20), code CHAR(4));
     CREATE TABLE item (id NUMBER PRIMARY KEY, shelf_id REFERENCES shelf, name VARCHAR2(20), price NUMBER(6,2));
     INSERT INTO shelf VALUES (1, 'top', 'T'), (2, 'low', 'L'), (3, NULL, NULL);
     INSERT INTO item VALUES (10, 1, 'jam', 2.5), (9, 1, 'tea', 10), (11, 2, 'Oil', NULL), (12, NULL, 'a_b', 0.1);`,
  );
  return db;
}

const EXPRESSIONS = [
  ["'a' || NULL || 1.50", "a1.5"],
  ["NVL(SUBSTR('abc', 9), 'empty is null')", "empty is null"],
  ["7 / 2", 3.5],
  ["LENGTH(EMPTY_CLOB())", 0],
  ["CASE WHEN 2 IN ((SELECT 1 FROM dual), 2) THEN 1 END", 1],
  ["TO_CHAR(0.1 + 0.2)", ".3"],
  ["TO_CHAR(2 / 3)", ".6666666666666666666666666666666666666667"],
  ["TO_CHAR(99999999999999999999999999999999999998 + 1)", "99999999999999999999999999999999999999"],
  ["TO_CHAR(-0.5, 'TM9', 'NLS_NUMERIC_CHARACTERS='',.''')", "-,5"],
  ["TO_CHAR(1e70, 'TM9')", "1E+70"],
  ["TO_CHAR(1234.5, '9,999.00') || TO_CHAR(7, 'FM000')", " 1,234.50007"],
  ["TO_CHAR(DATE '2024-02-28' + 1.5, 'SYYYY-MM-DD HH24:MI:SS')", " 2024-02-29 12:00:00"],
  ["DATE '2024-03-01' - DATE '2024-02-01'", 29],
  ["TO_CHAR(ADD_MONTHS(DATE '2024-02-29', 1), 'fmDay, DD Month')", "Sunday, 31 March"],
  ["TO_CHAR(TRUNC(TO_DATE('17-jun-87 13:14', 'DD-MON-RR HH24:MI'), 'MM'), 'YYYYMMDD HH24')", "19870601 00"],
  ["'on ' || DATE '2031-02-03'", "on 03-FEB-31"],
  [
    "TO_CHAR(TIMESTAMP '2024-01-01 00:00:00.123456789' - NUMTODSINTERVAL(1, 'SECOND'), 'YYYY SS.FF9')",
    "2023 59.123456789",
  ],
  ["TO_CHAR(TIMESTAMP '2024-07-01 12:00:00 Europe/Rome', 'HH24 TZH:TZM TZR')", "12 +02:00 EUROPE/ROME"],
  [
    "TO_CHAR(SYS_EXTRACT_UTC(TO_TIMESTAMP_TZ('2024-01-01 01:00 -03:30', 'YYYY-MM-DD HH24:MI TZH:TZM')), 'HH24:MI')",
    "04:30",
  ],
  ["EXTRACT(MINUTE FROM TIMESTAMP '2024-01-02 01:05:00' - TIMESTAMP '2024-01-01 00:00:00')", 5],
  ["CASE WHEN 'a' LIKE 'A' THEN 1 / 0 WHEN 'a ' = 'a' THEN 2 END", 2],
  ["DECODE(NULL, 1, 'one', NULL, 'none', 'other')", "none"],
  ["RAWTOHEX(HEXTORAW('0aff')) || LENGTH(RAWTOHEX(SYS_GUID()))", "0AFF32"],
  ["INSTR('a.b.c', '.', -1) || RPAD('é', 3, '*') || UPPER('ß') || REPLACE('x-y', '-')", "4é**ßxy"],
  ["LENGTH(TO_CLOB(RPAD('a', 4000, 'a')) || RPAD('b', 4000, 'b') || 'THE_END')", 8007],
  ["CAST(12.345 AS DEC(4, 1)) || CAST('abc' AS CHAR VARYING(2)) || CAST('é' AS CHAR(2 CHAR))", "12.3abé "],
  ["USER || SYS_CONTEXT('USERENV', 'CURRENT_SCHEMA')", "SYSTEMSYSTEM"],
];

test("expressions give what Oracle gives", async () => {
  const db = await connectAs(await testSandbox(), "system");
  for (const [sql, value] of EXPRESSIONS)
    expect.soft(await firstValue(db, `SELECT ${sql} FROM dual`), sql).toEqual(value);
});

const QUERIES = [
  ["SELECT id FROM item ORDER BY id", [9, 10, 11, 12]],
  ["SELECT id FROM item ORDER BY price", [12, 10, 9, 11]],
  ["SELECT id FROM item ORDER BY price DESC OFFSET 1 ROW FETCH FIRST 2 ROWS ONLY", [9, 10]],
  ["SELECT id FROM (SELECT id FROM item ORDER BY id DESC) WHERE ROWNUM < 3", [12, 11]],
  ["SELECT COUNT(*) FROM item WHERE ROWNUM <= 3", [3]],
  ["SELECT ROWNUM * LEVEL FROM dual CONNECT BY LEVEL <= 3", [1, 4, 9]],
  ["SELECT name FROM item WHERE name LIKE '%!_%' ESCAPE '!' OR name LIKE 'o%'", ["a_b"]],
  ["SELECT id FROM shelf WHERE code = 'T'", [1]],
  ["SELECT code FROM shelf WHERE id = '2'", ["L   "]],
  ["SELECT id FROM shelf WHERE label || '' IS NULL", [3]],
  ["SELECT id FROM shelf WHERE id NOT IN (SELECT shelf_id FROM item)", []],
  ["SELECT id FROM shelf s WHERE NOT EXISTS (SELECT 1 FROM item WHERE shelf_id = s.id)", [3]],
  ["SELECT id FROM item WHERE (shelf_id, name) IN ((1, 'jam'), (2, 'tea'))", [10]],
  [
    "SELECT s.id, COUNT(i.id), SUM(price) FROM shelf s LEFT JOIN item i ON i.shelf_id = s.id GROUP BY s.id ORDER BY 1",
    [1, 2, 12.5, 2, 1, null, 3, 0, null],
  ],
  ["SELECT AVG(price), MIN(price), MAX(name) FROM item HAVING COUNT(DISTINCT shelf_id) = 2", [4.2, 0.1, "tea"]],
  ["SELECT LISTAGG(name, '+') WITHIN GROUP (ORDER BY id) FROM item", ["tea+jam+Oil+a_b"]],
  ["SELECT ROW_NUMBER() OVER (PARTITION BY shelf_id ORDER BY id) FROM item ORDER BY id", [1, 2, 1, 1]],
  [
    "WITH used (n) AS (SELECT shelf_id FROM item) SELECT id FROM shelf MINUS SELECT n FROM used UNION ALL SELECT 0 FROM dual ORDER BY 1",
    [0, 3],
  ],
  ["SELECT (SELECT label FROM shelf WHERE id = i.shelf_id) FROM item i WHERE price BETWEEN 1 AND 3", ["top"]],
];

test("queries find, order and group rows as Oracle does", async () => {
  const db = await shop();
  for (const [sql, values] of QUERIES) expect.soft((await rowsOf(db, sql)).flat(), sql).toEqual(values);
});

const MISTAKES = [
  ["SELECT nothing FROM item", "00904"],
  ["SELECT id FROM item, shelf", "00918"],
  ["SELECT * FROM nowhere", "00942"],
  ["SELECT name, COUNT(*) FROM item", "00937"],
  ["SELECT name FROM item GROUP BY shelf_id", "00979"],
  ["SELECT 1 FROM item WHERE name = 1", "01722"],
  ["SELECT id / 0 FROM item", "01476"],
  ["SELECT (SELECT id FROM item) FROM dual", "01427"],
  ["SELECT 1 FROM dual UNION SELECT 'a' FROM dual", "01790"],
  ["SELECT 1 FROM dual;", "00933"],
  ["SELECT 1 FROM user_views WHERE text = 'x'", "00997"],
  ["SELECT TO_DATE('2023-02-29', 'YYYY-MM-DD') FROM dual", "01847"],
  [`SELECT '${"é".repeat(2001)}' FROM dual`, "01704"],
  [`SELECT 1 FROM item WHERE id IN (${Array(1001).fill(1)})`, "01795"],
  ['SELECT "constructor"(1) FROM dual', "03001"],
  ["SELECT CAST(name AS VARCHAR2(4001)) FROM item", "00910"],
  ["SELECT CAST(name AS NUMBER DEFAULT 0 ON CONVERSION ERROR) FROM dual", "03001"],
  ["SELECT name FROM item GROUP BY ROLLUP(name)", "03001"],
  ["SELECT name FROM item GROUP BY shelf_id, CUBE(name)", "03001"],
  ["SELECT SOUNDEX(name) FROM item", "03001"],
  ["SELECT 1 FROM item i, shelf s WHERE i.shelf_id = s.id (+)", "03001"],
  ["SELECT 1 FROM item CONNECT BY PRIOR id = shelf_id", "03001"],
];

test("a wrong query gets Oracle's error, and one beyond the sandbox is refused", async () => {
  const db = await shop();
  for (const [sql, code] of MISTAKES)
    await expect.soft(db.execute(sql), sql.slice(0, 80)).rejects.toThrow(`ORA-${code}`);
});

test("numbers keep every digit and sort by value", () => {
  const number = fc.tuple(fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n), fc.integer({ min: 0, max: 40 }));
  const keyOf = ([units, scale]) => numberFrom(`${units}e-${scale}`);
  const scaled = ([units, scale]) => units * 10n ** BigInt(40 - scale);
  const property = fc.property(number, number, (a, b) => {
    expect(keyOf(a) < keyOf(b)).toBe(scaled(a) < scaled(b));
    expect(numeralOf(numberFrom(`${numeralOf(keyOf(a))}e40`))).toBe(String(scaled(a)));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("values come back as they went in", async () => {
  const db = await shop();
  await db.execute("CREATE TABLE mix (n NUMBER, t VARCHAR2(9), r RAW(4), c CLOB, b BLOB, d DATE)");
  const row = [
    "-1234567890123456789.0123456789012345678",
    "\ufeffa\0\x01b",
    Buffer.of(0, 255),
    "ü".repeat(50_000),
    Buffer.alloc(40_000, 7),
    new Date(2031, 1, 3, 4, 5, 6),
  ];
  await db.execute("INSERT INTO mix VALUES (:1, :2, :3, :4, :5, :6)", row);
  expect(await rowsOf(db, "SELECT TO_CHAR(n, 'TM9'), t || '', r, c, b, d FROM mix")).toEqual([row]);
  const { rows } = await db.execute("SELECT n FROM mix", [], { fetchInfo: { N: { type: oracledb.STRING } } });
  expect(rows).toEqual([[row[0]]]);
});

test("names are case-sensitive in quotes, and found through the schema and synonyms", async () => {
  const sandbox = await testSandbox();
  const db = await createUser(sandbox, "shop", ["RESOURCE", "CREATE SYNONYM", "CREATE PUBLIC SYNONYM"]);
  await runScript(
    db,
    `CREATE TABLE "Crate" AS SELECT 1 AS "n", 2 AS n FROM dual;
     CREATE TABLE crate AS SELECT 3 AS n FROM dual;
     CREATE SYNONYM box FOR "Crate";
     CREATE PUBLIC SYNONYM any_box FOR box;`,
  );
  const system = await connectAs(sandbox, "system");
  expect(await rowsOf(system, `SELECT b."n", b.n, c.n FROM any_box b, shop.crate c`)).toEqual([[1, 2, 3]]);
  await system.execute("ALTER SESSION SET CURRENT_SCHEMA = shop");
  expect(await firstValue(system, "SELECT n FROM crate")).toBe(3);
});

test("implicit conversions follow the session's formats", async () => {
  const db = await connectAs(await testSandbox(), "system");
  await db.execute("ALTER SESSION SET NLS_DATE_FORMAT = 'DD.MM.YYYY' NLS_NUMERIC_CHARACTERS = ',.'");
  expect(await firstValue(db, "SELECT DATE '2024-01-02' || ' ' || ('1,5' + 1) FROM dual")).toBe("02.01.2024 2,5");
  await expect(db.execute("SELECT TO_NUMBER('1.5') FROM dual")).rejects.toThrow("ORA-01722");
});
