import type { Context } from "../query/term.js";
import type { Sqlite } from "../storage/sqlite.js";
import { numberFrom } from "../values/decimal.js";
import type { SqlType, Stored } from "../values/types.js";
import { columnsOfListing, type ListedRow, type Listing } from "./listing.js";

/** Stands for the object in a listing that belongs to none. */
const NO_OBJECT = 0;

/** The rows of one listing in a SQLite table, which is made with the first row, as most listings get none. */
export class Store {
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  /** The ids of the objects whose rows may be out of date. */
  readonly #stale: Set<number>;
  /** By object id: the rows that the table holds, as JSON. Most DDL leaves most listings as they are. */
  readonly #written = new Map<number, string>();
  readonly #sqlite: Sqlite;
  readonly #listing: Listing;
  #table: string | undefined;

  constructor({ session: { database } }: Context, listing: Listing) {
    this.#sqlite = database.sqlite;
    this.#listing = listing;
    this.columns = columnsOfListing(listing);
    this.#stale = new Set(listing.rowsOf ? database.catalog.all().map(({ id }) => id) : []);
  }

  markChanged(objectId: number): void {
    if (this.#listing.rowsOf) this.#stale.add(objectId);
  }

  /** Brings the table up to date and returns its name; undefined while there has been no row. */
  catchUp(context: Context): string | undefined {
    const { catalog } = context.session.database;
    const { rowsOf, rowsNow } = this.#listing;
    if (rowsNow) this.#replace(NO_OBJECT, rowsNow(context));
    for (const id of this.#stale) {
      const object = catalog.byId(id);
      this.#replace(id, object && rowsOf ? rowsOf(object, catalog) : []);
    }
    this.#stale.clear();
    return this.#table;
  }

  #replace(objectId: number, listed: readonly ListedRow[]): void {
    const rows = listed.map((row) => this.columns.map(({ name }) => stored(row[name])));
    const json = JSON.stringify(rows);
    const old = this.#written.get(objectId) ?? "[]";
    if (json === old) return;
    this.#table ??= this.#createTable();
    if (old !== "[]") this.#sqlite.run(`DELETE FROM ${this.#table} WHERE object = ?`, [objectId]);
    const insert = `INSERT INTO ${this.#table} VALUES (?${", ?".repeat(this.columns.length)})`;
    for (const row of rows) this.#sqlite.run(insert, [objectId, ...row]);
    this.#written.set(objectId, json);
  }

  #createTable(): string {
    const table = this.#sqlite.freshName("d");
    const names = this.columns.map(({ name }) => `"${name}"`);
    this.#sqlite.exec(`CREATE TABLE ${table} (object, ${names.map((name) => `${name} TEXT`).join(", ")})`);
    if (!this.#listing.rowsOf) return table;

    const indexes = [names[1], this.#listing.alsoIndexed].filter(Boolean).map((second, number) => {
      // Without these figures SQLite takes an owner to have ten rows, and scans them all for a list of names.
      return `CREATE INDEX ${table}_${number} ON ${table} (${names[0]}, ${second});
        INSERT INTO sqlite_stat1 VALUES ('${table}', '${table}_${number}', '100000 20000 2');`;
    });
    this.#sqlite.exec(`CREATE INDEX ${table}_object ON ${table} (object); ${indexes.join("")} ANALYZE sqlite_schema`);
    return table;
  }
}

function stored(value: ListedRow[string]): Stored {
  return typeof value === "string" || value === undefined ? value || null : numberFrom(value);
}
