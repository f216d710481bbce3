import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { BadArgument } from "../../src/index.js";
import { OraError } from "../../src/sandbox/wire/engine.js";
import { createUser } from "../support/sandbox.js";
import { library } from "./setup.js";

const PACKAGE = `
CREATE PACKAGE kit AS
  PROCEDURE ping;
  PROCEDURE echo (n IN OUT NUMBER, flag IN OUT BOOLEAN, words IN OUT NOCOPY CLOB, bytes IN OUT BLOB, day IN OUT DATE);
  FUNCTION show (x NUMBER) RETURN VARCHAR2;
  FUNCTION show (x VARCHAR2, pad VARCHAR2 DEFAULT RPAD('a', 2)) RETURN VARCHAR2;
  FUNCTION show (day DATE) RETURN VARCHAR2;
  PROCEDURE twin (x OUT NUMBER);
  PROCEDURE twin (x OUT DATE);
  PROCEDURE list (found OUT SYS_REFCURSOR);
  PROCEDURE keep (r dual%ROWTYPE);
END;
/`;

async function kit() {
  const setup = await library(PACKAGE);
  const standIn = (name, parameters, run) => setup.sandbox.standIn(`HR.KIT.${name}`, { parameters, run });
  standIn("PING", [], () => {});
  return { ...setup, standIn };
}

test("every type goes in and comes back, numbers with all of their digits", async () => {
  const { db, standIn } = await kit();
  standIn("ECHO", ["n", "flag", "words", "bytes", "day"], ({ args }) => ({ ...args, n: args.n && `${args.n}1` }));
  const values = {
    flag: false,
    words: "é".repeat(40_000),
    bytes: Buffer.alloc(40_000, 7),
    day: new Date(2030, 1, 3, 4),
  };

  expect((await db.call("kit.echo", { ...values, N: 12345678901234567890n })).out).toEqual({
    ...values,
    n: "123456789012345678901",
  });
  expect((await db.call("kit.echo", { words: Readable.from(["a", "b"]) })).out).toEqual({
    ...{ n: null, flag: null, bytes: null, day: null },
    words: "ab",
  });
});

test("the overload is chosen by names and values, and a default is left to Oracle", async () => {
  const { db, standIn, hooks } = await kit();
  standIn("SHOW", ["x", "pad", "day"], ({ args }) => ({ return: JSON.stringify(args) }));
  let block = "";
  hooks.onStatement = (sql) => {
    block = sql;
  };
  const show = async (args) => [(await db.call("kit.show", args)).value, block.includes("TO_NUMBER")];

  expect(await show({ x: -1.25 })).toEqual(['{"x":"-1.25"}', true]);
  expect(await show({ x: "1.25" })).toEqual(['{"x":"1.25"}', false]);
  expect(await show({ day: "2030-02-03" })).toEqual(['{"day":"2030-02-03 00:00:00"}', false]);
  await expect(show({ day: "2030-02-30" })).rejects.toThrow("No overload");
  await expect(db.call("kit.twin")).rejects.toThrow("more than one overload");
});

test("a cursor comes back as rows", async () => {
  const { db, standIn } = await kit();
  standIn("LIST", ["found"], async ({ execute }) => ({ found: await execute("SELECT 0.5 AS half FROM dual") }));

  expect((await db.call("kit.list")).out.found).toEqual([{ half: "0.5" }]);
});

test("another account reaches code by its schema and through synonyms, once it is granted", async () => {
  const { sandbox, asHr, open } = await kit();
  const devA = await createUser(sandbox, "dev_a");
  const db = await open("dev_a");
  await expect(db.call("hr.kit.ping")).rejects.toThrow("no procedure or function HR.KIT.PING");
  await asHr("GRANT EXECUTE ON kit TO dev_a;\nCREATE PUBLIC SYNONYM tools FOR hr.kit;");
  await devA.execute('CREATE SYNONYM "My kit" FOR tools');

  for (const name of ["hr.kit.ping", "tools.ping", '"My kit".ping']) {
    expect(await db.signatures(name)).toEqual([{ path: ["HR", "KIT", "PING"], parameters: [], returns: undefined }]);
    expect(await db.call(name)).toEqual({ value: undefined, out: {} });
  }
});

test("a call that cannot work is refused with its remedy", async () => {
  const { db } = await kit();
  const refusals = [
    ["kti.ping", {}, "Did you mean KIT?"],
    ["kit.pong", {}, "Did you mean PING?"],
    ["kit.ping; DROP TABLE t", {}, "is not a name"],
    ["kit.echo", { word: "" }, "no argument word. Did you mean WORDS?"],
    ["kit.echo", { n: "1 OR 1" }, "Give a number"],
    ["kit.echo", { n: 1, N: 2 }, "given twice"],
    ["kit.list", { found: 1 }, "is an OUT parameter"],
    ["kit.keep", {}, "PL/SQL RECORD"],
  ];

  for (const [name, args, message] of refusals) await expect(db.call(name, args), message).rejects.toThrow(message);
});

test("a changed signature is read again", async () => {
  const { db, sandbox, asHr } = await library("CREATE PROCEDURE p (a NUMBER) IS BEGIN NULL; END;\n/");
  sandbox.standIn("HR.P", { parameters: ["a", "b"], run: ({ args }) => ({ b: args.b }) });
  await expect(db.call("p")).rejects.toThrow(BadArgument);
  await asHr("CREATE OR REPLACE PROCEDURE p (b IN OUT VARCHAR2) IS BEGIN NULL; END;\n/");

  expect((await db.call("p", { b: "new" })).out.b).toBe("new");
});

test("output is delivered even when the call fails, and does not reach the next call", async () => {
  const { db, standIn } = await kit();
  standIn("PING", [], ({ session }) => {
    session.output?.push("so far");
    throw new OraError(20001, "no");
  });
  const lines = [];
  const onOutput = (line) => lines.push(line);

  await expect(db.call("kit.ping", {}, { onOutput })).rejects.toThrow("ORA-20001");
  await expect(db.call("kit.ping")).rejects.toThrow("ORA-20001");
  await db.execute("BEGIN DBMS_OUTPUT.PUT_LINE('next'); END;", {}, { onOutput });
  expect(lines).toEqual(["so far", "next"]);
});
