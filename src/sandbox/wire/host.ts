import type { Engine } from "./engine.js";
import type { Channels } from "./notifications.js";

/** A test may change these at any time. */
export interface Faults {
  /** Added to every round trip. */
  latencyMs: number;
  /** The listener's error number for new sockets, such as 12528; 0 for none. */
  refuseConnects: number;
  /** The listener on this port no longer knows the service, as after a failover; 0 for none. */
  vacatedPort: number;
  /** The ORA number given instead of checking the password, such as 28000; 0 for none. */
  refuseLogins: number;
  /** New sockets get no answer from this step on. */
  silentFrom: "connect" | "login" | null;
}

export interface Stats {
  connects: number;
  loginAttempts: number;
  roundTrips: number;
  parses: number;
}

/** What all connections of one server share. */
export interface Host {
  readonly engine: Engine;
  readonly dbName: string;
  readonly faults: Faults;
  readonly stats: Stats;
  readonly channels: Channels;
  /** Told of bugs in the engine or the wire layer, never of a client's mistakes. */
  readonly onError: (error: unknown) => void;
}
