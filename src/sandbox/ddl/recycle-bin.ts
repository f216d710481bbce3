import { randomBytes } from "node:crypto";
import type { QualifiedName } from "../../sql/ddl/model.js";
import type { CatalogObject, Table } from "../catalog/objects.js";
import { ora } from "../errors.js";
import type { Reader } from "../reader.js";
import { notImplemented } from "../wire/engine.js";
import { renameObject } from "./alter.js";
import type { Ddl } from "./ddl.js";
import { removeObject } from "./drop.js";

/** The table, its indexes, triggers and constraints live on under system names. */
export function recycle(ddl: Ddl, table: Table): void {
  for (const object of binnedWith(table)) {
    const { name: originalName, generated } = object;
    renameObject(ddl, object, binName());
    ddl.catalog.change(object, { originalName, generated });
  }
  const names = new Map(table.model.constraints.map(({ name = "" }) => [name, binName()]));
  ddl.catalog.change(table, {
    model: {
      ...table.model,
      constraints: table.model.constraints.map((old) => ({ ...old, name: names.get(old.name ?? "") })),
    },
    keyIndexes: new Map([...table.keyIndexes].map(([key, index]) => [names.get(key) ?? key, index])),
    generatedNames: new Set([...table.generatedNames].flatMap((name) => names.get(name) ?? [])),
  });
}

/** PURGE and FLASHBACK. False for any other statement. */
export function runRecycleBinDdl(ddl: Ddl, reader: Reader): boolean {
  const { context, accounts } = ddl;
  if (reader.take("PURGE", "TABLE")) removeObject(ddl, latest(ddl, reader.objectName(), "DROP ANY TABLE"));
  else if (reader.take("PURGE", "RECYCLEBIN")) purge(ddl, context.user);
  else if (reader.take("PURGE", "DBA_RECYCLEBIN")) {
    accounts.require(context.user, "PURGE DBA_RECYCLEBIN");
    for (const { name } of accounts.all()) purge(ddl, name);
  } else if (reader.take("FLASHBACK", "TABLE")) flashBack(ddl, reader);
  else return false;
  reader.expectEnd();
  return true;
}

// Only the table gets its name back.
function flashBack(ddl: Ddl, reader: Reader): void {
  const name = reader.objectName();
  if (!reader.take("TO", "BEFORE", "DROP")) throw notImplemented("FLASHBACK to a point in time");
  const table = latest(ddl, name, "FLASHBACK ANY TABLE");
  const to = reader.take("RENAME", "TO") ? reader.name() : (table.originalName ?? "");
  if (ddl.catalog.find(table.owner, to)) throw ora(38312);
  renameObject(ddl, table, to);
  for (const object of binnedWith(table)) ddl.catalog.change(object, { originalName: undefined });
}

function purge(ddl: Ddl, owner: string): void {
  for (const table of binnedTables(ddl, owner)) removeObject(ddl, table);
}

function latest(ddl: Ddl, { schema = ddl.context.schema, name }: QualifiedName, privilege: string): Table {
  if (schema !== ddl.context.user) ddl.accounts.require(ddl.context.user, privilege);
  const table = binnedTables(ddl, schema).findLast((candidate) =>
    [candidate.name, candidate.originalName].includes(name),
  );
  if (!table) throw ora(38305);
  return table;
}

function binnedTables(ddl: Ddl, owner: string): Table[] {
  return ddl.catalog
    .ownedBy(owner)
    .filter((object): object is Table => object.type === "TABLE" && object.originalName !== undefined);
}

function binnedWith(table: Table): CatalogObject[] {
  return [table, ...table.indexes.filter(({ implicit }) => implicit !== "lob"), ...table.triggers];
}

function binName(): string {
  return `BIN$${randomBytes(16).toString("base64")}$0`;
}
