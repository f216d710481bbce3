import sqlite3, { type SQLiteValue, type Statement } from "node-sqlite3-wasm";
import { numberFrom } from "../values/decimal.js";
import type { Stored } from "../values/types.js";

export type Callback = (...values: Stored[]) => Stored | boolean;
type Parameter = Stored | number;

/** The embedded SQLite. It stores, joins, groups and sorts; every Oracle rule for values is a callback. */
export class Sqlite {
  readonly #database = new sqlite3.Database();
  readonly #prepared = new Map<string, Statement>();
  #callbacks: Callback[] = [];
  #failure: unknown;
  #names = 0;

  constructor() {
    const dispatch = (id: SQLiteValue, ...values: SQLiteValue[]) => {
      try {
        const result = this.#callbacks[Number(id)]?.(...values.map(fromSqlite)) ?? null;
        return typeof result === "string" ? escaped(result) : result;
      } catch (error) {
        // SQLite would keep only the message.
        this.#failure = error;
        throw error;
      }
    };
    // The library takes the number of arguments from `length`, and -1 allows any.
    this.#database.function("callback", Object.defineProperty(dispatch, "length", { value: -1 }));
    this.#database.function("number", (integer) => numberFrom(String(integer)), { deterministic: true });
    // The sandbox keeps its own undo log, so SQLite's is only a cost. ANALYZE makes the table sqlite_stat1.
    this.#database.exec("PRAGMA journal_mode = OFF; BEGIN; ANALYZE sqlite_schema");
  }

  /** SQL that calls back into JavaScript. It holds until `forgetCallbacks`. */
  call(callback: Callback, args: readonly string[]): string {
    return `callback(${[this.#callbacks.push(callback) - 1, ...args].join(", ")})`;
  }

  forgetCallbacks(): void {
    this.#callbacks = [];
  }

  /** Oracle's names never reach SQLite, which would ignore their case. */
  freshName(prefix: string): string {
    return `${prefix}${++this.#names}`;
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  query(sql: string): Stored[][] {
    try {
      return this.#database.all(sql).map(valuesOf);
    } catch (error) {
      throw this.#failure ?? error;
    } finally {
      this.#failure = undefined;
    }
  }

  /** For statements that run often and have no callback. */
  run(sql: string, parameters: readonly Parameter[]): Stored[][] {
    const statement = this.#prepared.get(sql) ?? this.#database.prepare(sql);
    this.#prepared.set(sql, statement);
    return statement.all(parameters.map((value) => (typeof value === "string" ? escaped(value) : value))).map(valuesOf);
  }

  close(): void {
    for (const statement of this.#prepared.values()) statement.finalize();
    this.#database.close();
  }
}

export function literal(value: Stored): string {
  return value === null ? "NULL" : `'${escaped(value).replaceAll("'", "''")}'`;
}

function valuesOf(row: object): Stored[] {
  return Object.values(row).map(fromSqlite);
}

// The library ends text at a NUL and drops a leading byte order mark, so both are escaped.
function escaped(text: string): string {
  return text.replaceAll("\x01", "\x01b").replaceAll("\x00", "\x01a").replaceAll("\ufeff", "\x01c");
}

function fromSqlite(value: SQLiteValue): Stored {
  if (value === null) return null;
  const text = String(value);
  if (!text.includes("\x01")) return text;
  return text.replaceAll("\x01c", "\ufeff").replaceAll("\x01a", "\x00").replaceAll("\x01b", "\x01");
}
