import { expect, test } from "vitest";
import { allOf, library } from "./setup.js";

const TABLES = `
CREATE TABLE t (id NUMBER);
CREATE TABLE pulse (beats NUMBER);
INSERT INTO pulse VALUES (0);`;
const INSERT = "INSERT INTO t VALUES (1);";
const CHANGE = { kind: "change", table: "HR.T", operations: ["insert"] };

async function watching(options) {
  const setup = await library(TABLES);
  const watcher = await setup.db.watch({ tables: ["t"], ...options });
  const events = watcher[Symbol.asyncIterator]();
  const next = async () => (await events.next()).value;
  const registrations = async () =>
    (await setup.db.query("SELECT DISTINCT regid FROM user_change_notification_regs")).map(({ regid }) => +regid);
  const until = async (kind) => {
    while ((await next()).kind !== kind);
  };
  return { ...setup, watcher, next, until, registrations };
}

test("only the operations asked for are reported, with their rows", async () => {
  const { next, asHr, db } = await watching({ operations: ["update"], rowIds: true });
  await asHr(INSERT);
  await asHr("UPDATE t SET id = 2;");
  const [{ id }] = await db.query("SELECT ROWID AS id FROM t");

  expect(await next()).toEqual({ ...CHANGE, operations: ["update"], rows: [{ rowId: id, operations: ["update"] }] });
});

test("a query with binds is watched, and a group merges its changes", async () => {
  const queries = [{ sql: "SELECT id FROM t WHERE id > :least", binds: { least: 0 } }];
  const { next, asHr } = await watching({ tables: [], queries, grouping: { ms: 600_000 } });
  await asHr(INSERT);
  await asHr("DELETE FROM t;");
  // An interruption ends the group, so that the test need not wait for it.
  await asHr("DROP TABLE t;");

  expect(await next()).toEqual({ ...CHANGE, operations: ["insert", "delete", "drop"] });
});

test("a group is delivered when its time is over", async () => {
  const { next, asHr } = await watching({ grouping: { ms: 20, type: "last" } });
  await asHr(INSERT);

  expect(await next()).toEqual(CHANGE);
});

test.each([
  ["a lost session", { checkMs: 50 }, (connection, ofLibrary) => ofLibrary(connection)],
  ["a dead channel, by the heartbeat", { checkMs: 200, heartbeat: "pulse" }, ({ isChannel }) => isChannel],
  ["a dead channel, by renewal", { checkMs: 200, renewMs: 1000 }, ({ isChannel }) => isChannel],
])("it notices %s, and then hears changes again", async (_, options, isHit) => {
  const { next, until, asHr, sandbox, ofLibrary } = await watching(options);
  sandbox.server.drop((connection) => isHit(connection, ofLibrary));
  await until("missed");
  await asHr(INSERT);

  expect(await next()).toEqual(CHANGE);
});

test("a table that is dropped and made again is watched again", async () => {
  const { next, until, asHr } = await watching({});
  await asHr("DROP TABLE t;");
  expect(await next()).toMatchObject({ operations: ["drop"] });
  expect(await next()).toEqual({ kind: "interrupted", reason: "HR.T was dropped" });
  await asHr("CREATE TABLE t (id NUMBER);");
  await until("missed");
  await asHr(INSERT);

  expect(await next()).toEqual(CHANGE);
});

test("a registration that loses its table without a word is found in the dictionary", async () => {
  const { next, asHr, sandbox } = await watching({ checkMs: 50 });
  sandbox.server.drop(({ isChannel }) => isChannel);
  await asHr("DROP TABLE t;");

  expect(await next()).toEqual({ kind: "interrupted", reason: "the database no longer has a registration on HR.T" });
});

test("renewals neither miss nor double a change, whether or not one falls into the overlap", async () => {
  // Each renewal is then due 1.5 s before the registration expires, which is room for a busy machine.
  const { next, asHr, registrations } = await watching({ checkMs: 500, renewMs: 2100 });
  const [first] = await registrations();
  await expect.poll(registrations).not.toContain(first);
  await expect.poll(registrations).toHaveLength(2);
  await asHr(INSERT);
  await asHr("DELETE FROM t;");

  expect([await next(), await next()]).toEqual([CHANGE, { ...CHANGE, operations: ["delete"] }]);
});

test("a reader that falls behind is told so", async () => {
  const { next, asHr, db } = await watching({ maxQueued: 2 });
  const witness = await db.watch({ tables: ["t"], operations: ["delete"] });
  for (const sql of [INSERT, INSERT, INSERT, "DELETE FROM t;"]) await asHr(sql);
  for await (const _ of witness) break;

  expect(await next()).toEqual({ kind: "missed", reason: "more than 2 events were unread" });
});

test("a signal ends the loop and removes the registration", async () => {
  const stopping = new AbortController();
  const { watcher, registrations } = await watching({ signal: stopping.signal });
  const events = allOf(watcher);
  stopping.abort();

  expect(await events).toEqual([]);
  expect(await registrations()).toEqual([]);
});

test("a refused login ends the loop with that error", async () => {
  const { watcher, system, sandbox, ofLibrary } = await watching({ checkMs: 50 });
  await system.execute("ALTER USER hr IDENTIFIED BY another");
  sandbox.server.drop(ofLibrary);

  await expect(allOf(watcher)).rejects.toThrow("ORA-01017");
});

test("what cannot work is refused at the start", async () => {
  const { db, system, asHr } = await library(TABLES);
  await asHr("DELETE FROM pulse;");

  await expect(db.watch({})).rejects.toThrow("either tables or queries");
  await expect(db.watch({ tables: ["pulze"] })).rejects.toThrow("Did you mean PULSE?");
  await expect(db.watch({ tables: ["t"], heartbeat: "pulse" })).rejects.toThrow("Insert one row");
  await system.execute("REVOKE CHANGE NOTIFICATION FROM hr");
  await expect(db.watch({ tables: ["t"] })).rejects.toThrow("needs CHANGE NOTIFICATION");
});
