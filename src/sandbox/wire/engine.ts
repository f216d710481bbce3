// The contract between the wire layer, which reads no SQL, and the engine, which knows no protocol.

export type Awaitable<T> = T | Promise<T>;

export type TypeName =
  | "VARCHAR2"
  | "CHAR"
  | "LONG"
  | "CLOB"
  | "NVARCHAR2"
  | "NCHAR"
  | "NCLOB"
  | "NUMBER"
  | "BINARY_INTEGER"
  | "BINARY_FLOAT"
  | "BINARY_DOUBLE"
  | "RAW"
  | "LONG RAW"
  | "BLOB"
  | "DATE"
  | "TIMESTAMP"
  | "TIMESTAMP WITH TIME ZONE"
  | "TIMESTAMP WITH LOCAL TIME ZONE"
  | "ROWID"
  | "BOOLEAN"
  | "CURSOR";

/**
 * One form for each type; null is NULL.
 *
 * - Numeric types: decimal text. An engine may also hand back a number or a bigint.
 * - Character types and ROWID: a string.
 * - RAW, LONG RAW, BLOB: bytes.
 * - DATE and timestamps: `YYYY-MM-DD HH:MM:SS[.fffffffff]`, the zoned types in UTC.
 * - BOOLEAN, in PL/SQL binds only: a boolean.
 */
export type Value = string | number | bigint | boolean | Uint8Array | null;

/** A PL/SQL array is a list of values, and a REF CURSOR is the result of its query. */
export type OutValue = Value | readonly Value[] | QueryResult;

export interface Engine {
  /** The login challenge is built from the clear password. Undefined for an unknown user. */
  passwordOf(user: string): Awaitable<string | undefined>;
  /** Called once the password is proven. Throw an OraError to refuse. */
  login(login: Login): Awaitable<EngineConnection>;
}

/** Names arrive as typed: `dev_a[hr]` is the user `dev_a` and `proxyFor` `hr`. */
export interface Login {
  readonly user: string;
  readonly proxyFor?: string;
  readonly service: string;
  readonly client: ClientDescription;
}

/** What the client says of itself. Nothing proves it; what it leaves out is empty. */
export interface ClientDescription {
  readonly osUser: string;
  readonly machine: string;
  readonly terminal: string;
  readonly program: string;
  readonly processId: string;
  readonly driverName: string;
}

export interface EngineConnection {
  readonly inTransaction: boolean;
  /** How many trailing binds belong to RETURNING INTO. The request cannot be read without it. */
  returningBinds(sql: string): Awaitable<number>;
  /** Called once for each row of binds. */
  execute(call: Call): Awaitable<Result>;
  commit(): Awaitable<void>;
  rollback(): Awaitable<void>;
  /** Returns the registration id. The registration outlives the connection that made it. */
  subscribe(spec: SubscriptionSpec, emit: (event: ChangeEvent) => void): Awaitable<number>;
  unsubscribe(registrationId: number): Awaitable<void>;
  /** Must roll back. */
  close(): Awaitable<void>;
}

export interface Call {
  readonly sql: string;
  /** In text order: one for each placeholder in SQL, one for each distinct name in PL/SQL. */
  readonly binds: readonly Bind[];
  /** Not zero when the query is to be added to that registration. */
  readonly registrationId: number;
  readonly attributes: SessionAttributes;
  /** Fires on a break, on the client's call timeout, and when the socket closes. */
  readonly signal: AbortSignal;
}

/** The latest value of each property that the client has set on its connection; empty once cleared. */
export interface SessionAttributes {
  readonly currentSchema?: string;
  readonly clientId?: string;
  readonly module?: string;
  readonly action?: string;
  readonly clientInfo?: string;
  readonly ecId?: string;
  readonly dbOp?: string;
}

export interface Bind {
  readonly type: TypeName;
  readonly size: number;
  readonly maxElements: number;
  /** A list for a PL/SQL array. An OUT bind arrives as null. */
  readonly value: Value | readonly Value[];
}

export interface Column {
  readonly name: string;
  readonly type: TypeName;
  readonly size?: number;
  readonly precision?: number;
  readonly scale?: number;
}

export type Result = QueryResult | DmlResult | BlockResult;

export interface QueryResult {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Value[])[];
}

/** Also the result of DDL, with a row count of 0. */
export interface DmlResult {
  readonly rowCount: number;
  readonly lastRowid?: string;
  /** The RETURNING values of each changed row. */
  readonly returned?: readonly (readonly Value[])[];
  /** The object was created, but is invalid. The driver reports this as the warning NJS-700. */
  readonly compiledWithErrors?: boolean;
}

export interface BlockResult {
  /** Keyed by bind position, from 0. */
  readonly out: ReadonlyMap<number, OutValue>;
  readonly compiledWithErrors?: boolean;
}

export interface SubscriptionSpec {
  readonly name: string;
  /** OPCODE bits; 0 means all. */
  readonly operations: number;
  readonly rowids: boolean;
  readonly queryLevel: boolean;
  readonly reliable: boolean;
  /** Deregister after the first notification. */
  readonly once: boolean;
  /** Seconds; 0 means never. */
  readonly timeout: number;
  readonly grouping: { readonly class: number; readonly value: number; readonly type: number };
}

export interface TableChange {
  /** `OWNER.TABLE` */
  readonly name: string;
  readonly operation: number;
  readonly rows?: readonly { readonly operation: number; readonly rowid: string }[];
}

interface QueryChange {
  readonly id: number;
  readonly operation: number;
  readonly tables: readonly TableChange[];
}

/** A transaction id has eight bytes. */
export type ChangeEvent =
  | { readonly type: "object"; readonly txId?: Uint8Array; readonly tables: readonly TableChange[] }
  | { readonly type: "query"; readonly txId?: Uint8Array; readonly queries: readonly QueryChange[] }
  | { readonly type: "shutdown" }
  | { readonly type: "deregistered" };

export const OPCODE = { ALL_ROWS: 1, INSERT: 2, UPDATE: 4, DELETE: 8, ALTER: 16, DROP: 32 } as const;

/** An error that the client is meant to see. Anything else an engine throws becomes ORA-00600. */
export class OraError extends Error {
  readonly number: number;
  /** Where in the SQL text the mistake is. */
  readonly offset: number;

  constructor(number: number, text: string, offset = 0) {
    super(`ORA-${String(number).padStart(5, "0")}: ${text}`);
    this.number = number;
    this.offset = offset;
  }
}

export function notImplemented(what: string): OraError {
  return new OraError(3001, `unimplemented feature: the sandbox does not support ${what}`);
}
