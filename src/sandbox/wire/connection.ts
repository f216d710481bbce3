// One client socket: serves its requests in order, and handles breaks, kills and the end of the socket.
import type { Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { type EngineConnection, OraError } from "./engine.js";
import type { Host } from "./host.js";
import { Link, MARKER } from "./link.js";
import { type Exchange, writeEndOfCall } from "./messages.js";
import { MalformedRequest, Reader } from "./reader.js";
import { Router } from "./router.js";
import { Writer } from "./writer.js";

const UNKNOWN_SERVICE = 12514;
const SERVICE = /\((?:SERVICE_NAME|SID)=([^()]*)\)/i;
/** A driver waits for each reply, so a client with this many tasks queued is not one. */
const MAX_QUEUED_TASKS = 32;

export class Connection {
  /** The listener's port. */
  readonly port: number | undefined;
  readonly link: Link;
  /** Resolves once the socket has closed and the engine has rolled back. */
  readonly ended: Promise<void>;
  readonly #host: Host;
  readonly #router: Router;
  #queue = Promise.resolve();
  #queuedTasks = 0;
  #abort = new AbortController();
  #isInterrupted = false;
  #killedWith: OraError | undefined;

  constructor(host: Host, socket: Socket) {
    this.#host = host;
    this.port = socket.localPort;
    this.link = new Link(socket, {
      connect: (descriptor) => this.#connect(descriptor),
      request: (payload) => this.#request(payload),
      marker: (kind) => this.#marker(kind),
    });
    this.link.muted = host.faults.silentFrom === "connect";
    this.#router = new Router(host, this.link);
    this.ended = new Promise((resolve) => {
      socket.on("close", () => {
        this.#abort.abort();
        resolve(this.#enqueue(() => this.#router.logOff()));
      });
    });
  }

  /** As typed at login. */
  get user(): string | undefined {
    return this.#router.user;
  }

  /** What the engine returned from `login`. */
  get db(): EngineConnection | undefined {
    return this.#router.session?.db;
  }

  /** Whether this socket carries change notifications. */
  get isChannel(): boolean {
    return this.#router.isChannel;
  }

  /** Rolls back now. The client learns of it from its running or next call, after which the socket closes. */
  kill(errorNumber: number): Promise<void> {
    this.#killedWith = new OraError(errorNumber, "your session has been killed");
    this.#abortCall(this.#killedWith);
    if (this.isChannel) this.link.end(); // A channel never makes another call.
    return this.#enqueue(() => this.#router.logOff());
  }

  #connect(descriptor: string): void {
    const { faults, dbName, stats } = this.#host;
    stats.connects++;
    const service = SERVICE.exec(descriptor)?.[1] ?? "";
    const isKnown = service.toUpperCase() === dbName.toUpperCase();
    if (faults.refuseConnects || !isKnown || this.port === faults.vacatedPort) {
      this.link.refuse(faults.refuseConnects || UNKNOWN_SERVICE);
      return;
    }
    this.#router.service = service;
    this.link.accept();
    this.link.muted = faults.silentFrom === "login";
  }

  #request(payload: Buffer): void {
    if (this.#isInterrupted) return;
    const { signal } = this.#abort;
    this.#enqueueForClient(() => this.#serve({ input: new Reader(payload), out: new Writer(), end: {}, signal }));
  }

  /** A break: the client interrupts, we send BREAK, the client sends RESET, we send RESET and ORA-01013. */
  #marker(kind: number): void {
    if (kind !== MARKER.RESET) {
      if (this.#isInterrupted) return;
      this.#isInterrupted = true;
      this.#abortCall();
      this.link.sendMarker(MARKER.BREAK);
      return;
    }
    this.#isInterrupted = false;
    this.#enqueueForClient(async () => {
      this.link.sendMarker(MARKER.RESET);
      this.#sendError(new OraError(1013, "user requested cancel of current operation"));
    });
  }

  #abortCall(reason?: OraError): void {
    this.#abort.abort(reason);
    this.#abort = new AbortController();
  }

  #enqueueForClient(task: () => Promise<void>): void {
    if (this.#queuedTasks >= MAX_QUEUED_TASKS) {
      this.link.destroy();
      return;
    }
    this.#enqueue(async () => {
      // No new reply is built while the client has not taken the last one.
      await this.link.drained();
      await task();
    });
  }

  #enqueue(task: () => Promise<void>): Promise<void> {
    this.#queuedTasks++;
    this.#queue = this.#queue
      .then(task)
      .catch(this.#host.onError)
      .finally(() => this.#queuedTasks--);
    return this.#queue;
  }

  async #serve(exchange: Exchange): Promise<void> {
    const { faults, stats } = this.#host;
    const { signal } = exchange;
    stats.roundTrips++;
    try {
      if (faults.latencyMs > 0) await delay(faults.latencyMs, undefined, { signal });
      signal.throwIfAborted();
      if (this.#killedWith) throw this.#killedWith;
      await this.#router.serve(exchange);
      signal.throwIfAborted();
      this.link.sendData(exchange.out.toBuffer());
    } catch (thrown) {
      // A break gets its answer after the reset, and a closed socket needs none.
      if (signal.aborted && signal.reason !== this.#killedWith) return;
      const error = this.#killedWith ?? this.#toOraError(thrown);
      this.#sendError(error, exchange.end.cursorId);
      if (error === this.#killedWith || error instanceof MalformedRequest) this.link.end();
    }
  }

  #toOraError(thrown: unknown): OraError {
    if (thrown instanceof OraError) return thrown;
    this.#host.onError(thrown);
    return new OraError(600, `internal error code, arguments: [sandbox], [${String(thrown)}]`);
  }

  #sendError(error: OraError, cursorId?: number): void {
    const out = new Writer();
    writeEndOfCall(out, { error, cursorId }, this.#router);
    this.link.sendData(out.toBuffer());
  }
}
