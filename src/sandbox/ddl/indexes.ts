import { isDeepStrictEqual } from "node:util";
import type * as model from "../../sql/ddl/model.js";
import type { Common, Index, Table } from "../catalog/objects.js";
import { resolveName } from "../catalog/resolve.js";
import { isUnique } from "../dml/constraints.js";
import { ora } from "../errors.js";
import { quotedPath } from "../query/scope.js";
import { notImplemented } from "../wire/engine.js";
import type { Ddl } from "./ddl.js";

export function createIndex(ddl: Ddl, written: model.Index): Index {
  if (written.onCluster || written.join) throw notImplemented("cluster and join indexes");
  const { context, accounts, catalog } = ddl;
  const table = resolveName(context, written.table);
  if (table?.type !== "TABLE" || !accounts.sees(context.user, table)) throw ora(942);
  if (!accounts.may(context.user, "INDEX", table)) accounts.require(context.user, "CREATE ANY INDEX");
  const owner = ddl.ownerOfNew("INDEX", written.name);
  if (catalog.find(owner, written.name.name, "INDEX")) throw ora(955);
  for (const key of written.keys) {
    if (key.kind === "column" && !table.columns.some(({ name }) => name === key.name))
      throw ora(904, quotedPath([key.name]));
  }
  const isInvisible = ({ clauses }: model.Index) => clauses.some(({ text }) => /^INVISIBLE$/i.test(text));
  const rivals = isInvisible(written) ? [] : table.indexes.filter((index) => !isInvisible(index.model));
  if (rivals.some((index) => isDeepStrictEqual(index.model.keys, written.keys))) throw ora(1408);
  ddl.lock(table, 0);

  const index = addIndex(ddl, table, catalog.fresh(owner, written.name.name), written);
  const { columns } = index;
  if (
    written.modifier === "UNIQUE" &&
    columns &&
    !table.heap.all().every(({ row }) => isUnique(context, table, columns, row))
  ) {
    throw ora(1452);
  }
  ddl.report("CREATE", index);
  return index;
}

export function addIndex(
  ddl: Ddl,
  table: Table,
  common: Common & Pick<Index, "implicit">,
  definition: Omit<model.Index, "name" | "table">,
): Index {
  const name = { schema: common.owner, name: common.name };
  const indexModel = { ...definition, name, table: table.model.name };
  const index = ddl.catalog.add<Index>({
    ...common,
    type: "INDEX",
    table,
    model: indexModel,
    columns: plainColumns(indexModel),
  });
  ddl.catalog.change(table, { indexes: [...table.indexes, index] });
  return index;
}

export function changeIndex(ddl: Ddl, index: Index, patch: Partial<model.Index>): void {
  const changed = { ...index.model, ...patch };
  ddl.catalog.change(index, { model: changed, columns: plainColumns(changed) });
}

export function removeIndex(ddl: Ddl, index: Index): void {
  ddl.catalog.remove(index);
  ddl.catalog.change(index.table, { indexes: index.table.indexes.filter((other) => other !== index) });
}

function plainColumns({ keys }: model.Index): string[] | undefined {
  const names = keys.flatMap((key) => (key.kind === "column" ? [key.name] : []));
  return names.length > 0 && names.length === keys.length ? names : undefined;
}
