import { engineOf, type StatementListener } from "./connection.js";
import { DATABASE_NAME, Database } from "./database.js";
import { installApex } from "./kinds/apex.js";
import type { StandIn } from "./plsql/stand-ins.js";
import { WireServer } from "./wire/server.js";

export type { StandIn } from "./plsql/stand-ins.js";

export interface SandboxOptions {
  /** By default, any free one. */
  readonly port?: number;
  /** Hears the text of every statement that a client sends. */
  readonly onStatement?: StatementListener;
}

interface Delays {
  /** Added to every round trip. */
  readonly latencyMs: number;
  /** Added for each object's GET_DDL. Sessions wait side by side, as on a server with a core for each. */
  readonly ddlDelayMs: number;
}

export interface Sandbox {
  /** `127.0.0.1:PORT/FREEPDB1`. The account `system` with the password `oracle` is a DBA. */
  readonly connect: string;
  readonly port: number;
  /** For its fault hooks. */
  readonly server: WireServer;
  /** Says what a stored procedure does, by its full name as in the dictionary: `HR.PAY.RAISE_ALL`. */
  standIn(procedure: string, standIn: StandIn): void;
  /** Adds the stand-in for APEX, which a new sandbox lacks as most databases do. */
  installApex(): void;
  /** A new sandbox has none. */
  setDelays(delays: Delays): void;
  /** Tells every registration that the database is shutting down, and stays up. */
  announceShutdown(): void;
  close(): Promise<void>;
}

/** Starts an empty stand-in Oracle database, in memory and on loopback. */
export async function startSandbox({ port: wanted = 0, onStatement }: SandboxOptions = {}): Promise<Sandbox> {
  const database = new Database();
  const server = new WireServer(engineOf(database, onStatement), { dbName: DATABASE_NAME });
  const port = await server.listen(wanted).catch((error: unknown) => {
    database.close();
    throw error;
  });
  let closing: Promise<void> | undefined;
  return {
    connect: `127.0.0.1:${port}/${DATABASE_NAME}`,
    port,
    server,
    standIn: (procedure, standIn) => void database.standIns.set(procedure, standIn),
    installApex: () => installApex(database),
    setDelays: ({ latencyMs, ddlDelayMs }) => {
      server.faults.latencyMs = latencyMs;
      database.ddlDelayMs = ddlDelayMs;
    },
    announceShutdown() {
      for (const { emit } of database.notifications.all()) emit({ type: "shutdown" });
    },
    close: () => {
      closing ??= server.close().then(() => database.close());
      return closing;
    },
  };
}
