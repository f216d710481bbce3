import { onTestFinished } from "vitest";
import { type ConnectOptions, connect } from "../../src/index.js";
import { connectAs, PASSWORD, runScript, testSandbox } from "../support/sandbox.js";

const PRIVILEGES = "CONNECT, RESOURCE, CREATE VIEW, UNLIMITED TABLESPACE, CHANGE NOTIFICATION, CREATE PUBLIC SYNONYM";

/** A sandbox with the schema HR. */
export async function hrDatabase(script = "") {
  const hooks = { onStatement: (_sql: string) => {} };
  const sandbox = await testSandbox({ onStatement: (sql) => hooks.onStatement(sql) });
  const system = await connectAs(sandbox, "system");
  await runScript(system, `CREATE USER hr IDENTIFIED BY ${PASSWORD};\nGRANT ${PRIVILEGES} TO hr;`);
  const hr = await connectAs(sandbox, "hr");
  const asHr = (sql: string) => runScript(hr, `${sql}\nCOMMIT;`);
  await asHr(script);
  return { sandbox, system, hooks, asHr };
}

/** The same, with the library connected to it. */
export async function library(script = "", options: ConnectOptions = {}) {
  const database = await hrDatabase(script);
  const { sandbox } = database;
  const ours = new Set(sandbox.server.connections);
  const open = async (user: string) => {
    const db = await connect(`oracle://${user}:${PASSWORD}@${sandbox.connect}`, {
      driver: { mode: "thin" },
      ...options,
    });
    onTestFinished(() => db.close());
    return db;
  };
  return {
    ...database,
    open,
    db: await open("hr"),
    /** Picks the library's connections for a fault. */
    ofLibrary: (connection) => !ours.has(connection),
  };
}

export async function allOf(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
