// A server that speaks enough of Oracle's protocol for the thin driver, with hooks to make it misbehave.
import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { Connection } from "./connection.js";
import type { Engine } from "./engine.js";
import type { Faults, Host, Stats } from "./host.js";
import { Channels } from "./notifications.js";

/** Not a setting: passwords here are well known, so no other machine may reach the server. */
const LOOPBACK = "127.0.0.1";
const SESSION_KILLED = 28;

interface WireServerOptions {
  /** Also the one service that clients may ask for. */
  readonly dbName?: string;
  readonly onError?: Host["onError"];
}

type ConnectionFilter = (connection: Connection) => boolean;

export class WireServer {
  readonly faults: Faults = { latencyMs: 0, refuseConnects: 0, vacatedPort: 0, refuseLogins: 0, silentFrom: null };
  readonly stats: Stats = { connects: 0, loginAttempts: 0, roundTrips: 0, parses: 0 };
  readonly #connections = new Set<Connection>();
  readonly #listeners = new Map<number, Server>();
  readonly #host: Host;

  constructor(engine: Engine, options: WireServerOptions = {}) {
    const { dbName = "FREEPDB1", onError = console.error } = options;
    const { faults, stats } = this;
    this.#host = { engine, dbName, onError, faults, stats, channels: new Channels(dbName) };
  }

  get connections(): ReadonlySet<Connection> {
    return this.#connections;
  }

  /** Opens one more listener onto the same engine, and resolves to its port. */
  async listen(port = 0): Promise<number> {
    // Half-open, so that a black hole does not even answer the client's FIN.
    const listener = createServer({ allowHalfOpen: true }, (socket) => {
      const connection = new Connection(this.#host, socket);
      this.#connections.add(connection);
      connection.ended.then(() => this.#connections.delete(connection));
    });
    await once(listener.listen(port, LOOPBACK), "listening");
    listener.on("error", this.#host.onError);
    const address = listener.address() as AddressInfo;
    this.#listeners.set(address.port, listener);
    return address.port;
  }

  /** Stops accepting on a port. Connections already made stay up. */
  stopListening(port: number): void {
    this.#listeners.get(port)?.close();
    this.#listeners.delete(port);
  }

  /** Closes sockets without a word: with FIN, or with RST if `reset` is set. */
  drop(which?: ConnectionFilter, { reset = false } = {}): void {
    for (const connection of this.#select(which)) connection.link.destroy({ reset });
  }

  /** Keeps sockets open but discards all of their traffic, for good. */
  blackHole(which?: ConnectionFilter): void {
    for (const connection of this.#select(which)) connection.link.muted = true;
  }

  /** What an administrator's kill looks like: the running or next call fails with this ORA number. */
  async kill(which?: ConnectionFilter, errorNumber = SESSION_KILLED): Promise<void> {
    await Promise.all(this.#select(which).map((connection) => connection.kill(errorNumber)));
  }

  /** Resolves once every engine connection is closed, so that the engine can be closed next. */
  async close(): Promise<void> {
    for (const port of this.#listeners.keys()) this.stopListening(port);
    this.drop();
    await Promise.all(this.#select().map((connection) => connection.ended));
  }

  #select(which: ConnectionFilter = () => true): Connection[] {
    return [...this.#connections].filter(which);
  }
}
