import type { Stored } from "../values/types.js";
import { formatRowid } from "../wire/rowids.js";
import type { Sqlite } from "./sqlite.js";

export type Row = ReadonlyMap<string, Stored>;

/** An update makes a new version of a row, so that others go on seeing the old one until the commit. */
export interface Version {
  readonly key: number;
  readonly rowid: string;
  /** The open transaction that made this version, or 0. */
  readonly madeBy: number;
  /** The open transaction that deleted or replaced it, or 0. */
  readonly endedBy: number;
  readonly row: Row;
}

const DATA_FILE = 12;

/** The rows of one table. Its SQLite table is made with the first row, as most tables of a large schema get none. */
export class Heap {
  readonly #sqlite: Sqlite;
  readonly #objectId: number;
  readonly #slots = new Map<string, string>();
  readonly #indexes = new Set<string>();
  #table: string | undefined;
  #lastKey = 0;

  constructor(sqlite: Sqlite, objectId: number) {
    this.#sqlite = sqlite;
    this.#objectId = objectId;
  }

  get neverWritten(): boolean {
    return this.#lastKey === 0;
  }

  /** The SQLite column that holds an Oracle column. */
  slot(column: string): string {
    const known = this.#slots.get(column);
    if (known) return known;
    const slot = this.#sqlite.freshName("c");
    this.#slots.set(column, slot);
    if (this.#table) this.#sqlite.exec(`ALTER TABLE ${this.#table} ADD ${slot} TEXT`);
    return slot;
  }

  renameColumn(from: string, to: string): void {
    this.#slots.set(to, this.slot(from));
    this.#slots.delete(from);
  }

  /** The FROM and WHERE clauses for the rows that a transaction sees. */
  visibleTo(transaction: number): string {
    if (this.neverWritten) {
      const nulls = ["key", "row_id", ...this.#slots.values()].map((name) => `NULL AS ${name}`);
      return `(SELECT ${nulls.join(", ")}) WHERE 0`;
    }
    return `${this.#name()} WHERE (made_by = 0 OR made_by = ${transaction}) AND ended_by <> ${transaction}`;
  }

  index(columns: readonly string[]): void {
    const slots = columns.map((column) => this.slot(column)).join(", ");
    if (this.neverWritten || this.#indexes.has(slots)) return;
    this.#sqlite.exec(`CREATE INDEX ${this.#sqlite.freshName("i")} ON ${this.#name()} (${slots})`);
    this.#indexes.add(slots);
  }

  add(row: Row, madeBy: number, rowid?: string): Version {
    const key = ++this.#lastKey;
    rowid ??= formatRowid(this.#objectId, DATA_FILE, key >> 8, key & 255);
    const slots = [...row.keys()].map((column) => `, ${this.slot(column)}`).join("");
    this.#sqlite.run(
      `INSERT INTO ${this.#name()} (key, row_id, made_by, ended_by${slots}) VALUES (?, ?, ?, 0${", ?".repeat(row.size)})`,
      [key, rowid, madeBy, ...row.values()],
    );
    return { key, rowid, madeBy, endedBy: 0, row };
  }

  mark(key: number, field: "made_by" | "ended_by", transaction: number): void {
    this.#sqlite.run(`UPDATE ${this.#name()} SET ${field} = ? WHERE key = ?`, [transaction, key]);
  }

  remove(key: number): void {
    this.#sqlite.run(`DELETE FROM ${this.#name()} WHERE key = ?`, [key]);
  }

  /** Changes a value in place, for DDL. */
  overwrite(key: number, column: string, value: Stored): void {
    this.#sqlite.run(`UPDATE ${this.#name()} SET ${this.slot(column)} = ? WHERE key = ?`, [value, key]);
  }

  clear(): void {
    if (this.#table) this.#sqlite.exec(`DELETE FROM ${this.#table}`);
  }

  get(key: number): Version | undefined {
    return this.#versions("key = ?", [key])[0];
  }

  all(): Version[] {
    return this.#versions("1", []);
  }

  /** Every version with these values, whichever transaction it belongs to. */
  find(columns: readonly string[], values: readonly Stored[]): Version[] {
    this.index(columns);
    return this.#versions(columns.map((column) => `${this.slot(column)} IS ?`).join(" AND "), values);
  }

  #versions(condition: string, parameters: readonly (Stored | number)[]): Version[] {
    if (this.neverWritten) return [];
    const columns = [...this.#slots.keys()];
    const selected = ["key", "row_id", "made_by", "ended_by", ...this.#slots.values()].join(", ");
    const found = this.#sqlite.run(`SELECT ${selected} FROM ${this.#name()} WHERE ${condition}`, parameters);
    return found.map(([key, rowid, madeBy, endedBy, ...values]) => ({
      key: Number(key),
      rowid: String(rowid),
      madeBy: Number(madeBy),
      endedBy: Number(endedBy),
      row: new Map(columns.map((column, position) => [column, values[position] ?? null])),
    }));
  }

  #name(): string {
    if (this.#table) return this.#table;
    this.#table = this.#sqlite.freshName("t");
    const slots = [...this.#slots.values()].map((slot) => `, ${slot} TEXT`).join("");
    this.#sqlite.exec(`CREATE TABLE ${this.#table} (key INTEGER PRIMARY KEY, row_id TEXT, made_by, ended_by${slots})`);
    return this.#table;
  }
}
