import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readScript, splitStatements } from "../../src/sql/script.js";

const texts = (script) => splitStatements(script).map((statement) => statement.text);
const commands = (script) => [...readScript(script)].map((item) => [item.name, item.argument]);

describe("splitStatements", () => {
  test("gives each statement without its terminator, with its first line", () => {
    const script =
      "-- head\nSET DEFINE OFF\n\nDROP TABLE a;\n/* b */\nBEGIN\n  NULL;\nEND;\n/\nDROP TABLE c\n/\nCOMMIT";
    expect(splitStatements(script)).toEqual([
      { text: "DROP TABLE a", line: 4 },
      { text: "BEGIN\n  NULL;\nEND;", line: 6 },
      { text: "DROP TABLE c", line: 10 },
      { text: "COMMIT", line: 12 },
    ]);
  });

  test.each([
    ["a semicolon and a slash", "DROP TABLE a;\n/\n", ["DROP TABLE a"]],
    ["CRLF", "DROP TABLE a\r\n / \r\nBEGIN NULL; END;\r\n/\r\n", ["DROP TABLE a", "BEGIN NULL; END;"]],
    ["statements on one line", "COMMIT; ROLLBACK; -- it's done\nCOMMIT;", ["COMMIT", "ROLLBACK", "COMMIT"]],
    ["a command and a statement on one line", "SET DEFINE OFF; COMMIT;", ["COMMIT"]],
    ["a slash on the line of END", "BEGIN NULL; END; / -- go\nCOMMIT;", ["BEGIN NULL; END;", "COMMIT"]],
    ["a comment right after a command", "SET DEFINE OFF;-- it's off\nCOMMIT;", ["COMMIT"]],
    ["blank lines", "SELECT 1\n\nFROM dual;", ["SELECT 1\n\nFROM dual"]],
    ["SET that is SQL", "SET ROLE ALL;\nset transaction\nread only;", ["SET ROLE ALL", "set transaction\nread only"]],
    ["a dot and RUN", "BEGIN NULL; END;\n.\nrun\nCOMMIT;", ["BEGIN NULL; END;", "COMMIT"]],
    ["a dot alone", "DROP TABLE a\n.\nCOMMIT;", ["COMMIT"]],
    ["a ruler after PROMPT", "PROMPT -----\nCOMMIT;\nREM it's -\nROLLBACK;", ["COMMIT", "ROLLBACK"]],
    ["a subquery named FUNCTION", "WITH function AS (x) y;\nCOMMIT;", ["WITH function AS (x) y", "COMMIT"]],
    ["a word that every JavaScript object has", "constructor a;\ntoString b;", ["constructor a", "toString b"]],
    ["a misspelt statement", "CRAETE TABLE a (b DATE);", ["CRAETE TABLE a (b DATE)"]],
    ["a semicolon after WITH FUNCTION", "WITH FUNCTION f; SELECT 1;\n/", ["WITH FUNCTION f; SELECT 1"]],
  ])("reads %s", (_, script, expected) => {
    expect(texts(script)).toEqual(expected);
  });

  test.each([
    "CREATE VIEW v AS SELECT 1 n FROM dual -- last words;",
    "CREATE VIEW v AS SELECT 'a;\n/\nb' \"c;\", 6\n/ 3 d /* ;\n/\n*/ FROM dual",
    "CREATE VIEW v AS WITH FUNCTION f RETURN NUMBER IS BEGIN RETURN 1; END;\nSELECT f n FROM dual",
    "CREATE FUNCTION f RETURN VARCHAR2 IS BEGIN RETURN q'[it's; -- fine\n/\n]'; END;",
    "create /* c */ or replace noneditionable procedure p is begin null; end; -- done",
    "CREATE TYPE t AS OBJECT (a NUMBER);",
    "<<outer>> DECLARE a NUMBER; BEGIN NULL; END;",
    "CREATE PACKAGE BODY p wrapped \na000000\n1f\nabcd\nq'/*ab+\n/x==",
    'CREATE OR REPLACE AND COMPILE JAVA SOURCE NAMED "A" AS\nclass A { // it\'s\n int i; void f() { i--; } }',
    "CREATE MLE MODULE m LANGUAGE JAVASCRIPT AS\n// it's\nexport const a = 1;",
    "CREATE FUNCTION f RETURN NUMBER AS MLE LANGUAGE JAVASCRIPT {{ // it's\n return 1; }};",
  ])("keeps whole up to the slash: %s", (statement) => {
    expect(texts(`${statement}\n/\nCOMMIT;`)).toEqual([statement, "COMMIT"]);
  });

  test("never cuts inside a literal, whatever it holds", () => {
    const content = fc.array(fc.constantFrom(";", "\n", "/", "\n/\n", "\n.\n", "--", "/*", "''", '"', "PROMPT"));
    const property = fc.property(content, (pieces) => {
      const statement = `INSERT INTO t VALUES ('${pieces.join("")}')`;
      expect(texts(`${statement};\n${statement}\n/\n`)).toEqual([statement, statement]);
    });
    fc.assert(property, { seed: 1 });
  });

  test("gets through a dump with 50,000 statements on one line", () => {
    expect(splitStatements("SET ECHO ON; INSERT INTO t VALUES (1/2); ".repeat(50_000))).toHaveLength(50_000);
  });
});

describe("readScript", () => {
  test("knows commands by their abbreviations", () => {
    expect(commands("pro it's; here\nEXEC p('a; b');\nrem x\n@@a b\n@ 'c; d';\n!ls\nsho err")).toEqual([
      ["PROMPT", "it's; here"],
      ["EXECUTE", "p('a; b')"],
      ["REMARK", "x"],
      ["@@", "a b"],
      ["START", "'c; d'"],
      ["HOST", "ls"],
      ["SHOW", "err"],
    ]);
  });

  test("joins a command's lines at a hyphen", () => {
    expect(commands("EXEC p(1,-\r\n2)\nEXIT")).toEqual([
      ["EXECUTE", "p(1, 2)"],
      ["EXIT", ""],
    ]);
  });

  test.each(["COMMIT;\nSELECT 'a;\nCOMMIT;", "COMMIT;\n/* a\nCOMMIT;"])("marks what is never closed: %s", (script) => {
    expect([...readScript(script)].at(-1)).toMatchObject({ line: 2, unclosed: true });
  });
});
