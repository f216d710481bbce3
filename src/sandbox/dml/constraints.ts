import { isKey } from "../../sql/canonical/key-indexes.js";
import type { Constraint } from "../../sql/ddl/model.js";
import { type ForeignKey, referencesTo, type Table } from "../catalog/objects.js";
import { ora, unlessRefused } from "../errors.js";
import { compileCondition } from "../query/expression.js";
import { parseExpression } from "../query/parse-expression.js";
import { type Context, evaluate, NULL_TERM } from "../query/term.js";
import type { Row, Version } from "../storage/heap.js";
import type { RowChange } from "../storage/transaction.js";
import { OPCODE } from "../wire/engine.js";
import { buildRow, rowScope } from "./rows.js";

const VIOLATIONS = { "primary-key": 1, unique: 1, "foreign-key": 2291, check: 2290, "not-null": 2290 } as const;

/** Carries out ON DELETE for the changes from `start` on, and for those that this makes in turn. */
export function cascadeDeletes(context: Context, start: number): void {
  const { transaction } = context.session;
  for (let at = start; at < transaction.changes.length; at++) {
    const change = transaction.changes[at];
    if (!change?.before || change.after) continue;
    for (const { child, key } of referencesTo(change.table)) {
      if (!key.onDelete || !key.state.enabled) continue;
      const nulls = new Map(key.columns.map((column) => [column, NULL_TERM]));
      for (const version of childrenOf(context, child, key, change.before.row)) {
        if (key.onDelete === "CASCADE") transaction.write(child, OPCODE.DELETE, version, undefined);
        else transaction.write(child, OPCODE.UPDATE, version, buildRow(context, child, nulls, version.row));
      }
    }
  }
}

/** Constraints hold between statements, not between rows; deferred ones only between transactions. */
export function checkConstraints(context: Context, changes: readonly RowChange[], when: "statement" | "commit"): void {
  const isDue = ({ state }: Constraint) => state.enabled && state.initiallyDeferred === (when === "commit");
  const replaced = new Set(changes.map(({ table, before }) => `${table.id} ${before?.key}`));
  for (const { table, before, after } of changes) {
    if (after && !replaced.has(`${table.id} ${after.key}`)) {
      for (const constraint of table.model.constraints.filter(isDue)) {
        if (
          "columns" in constraint &&
          before &&
          unchanged(constraint.columns, before.row, after.row) &&
          when === "statement"
        )
          continue;
        if (!satisfies(context, table, constraint, after.row)) {
          throw ora(VIOLATIONS[constraint.kind], `${table.owner}.${constraint.name}`);
        }
      }
      if (when === "statement") checkUniqueIndexes(context, table, after.row);
    }
    for (const { child, key } of before ? referencesTo(table) : []) {
      if (!before || !isDue(key) || (after && unchanged(key.referencedColumns, before.row, after.row))) continue;
      if (childrenOf(context, child, key, before.row).some(({ row }) => !satisfies(context, child, key, row))) {
        throw ora(2292, `${child.owner}.${key.name}`);
      }
    }
  }
}

/** A check that the sandbox cannot evaluate counts as met. */
export function satisfies(context: Context, table: Table, constraint: Constraint, row: Row): boolean {
  if (isKey(constraint)) return isUnique(context, table, constraint.columns, row);
  if (constraint.kind === "not-null") return (row.get(constraint.column) ?? null) !== null;
  if (constraint.kind === "check") {
    const scope = rowScope(context, table, row);
    return (
      unlessRefused(() => evaluate(context, compileCondition(scope, parseExpression(constraint.condition)))) !== "0"
    );
  }
  const values = valuesOf(constraint.columns, row);
  const parent = context.session.database.catalog.find(constraint.references.schema ?? "", constraint.references.name);
  if (values.includes(null) || parent?.type !== "TABLE") return true;
  const versions = parent.heap.find(constraint.referencedColumns, values);
  // Another session's update that keeps the key does not hold up a new child.
  const keptByUpdate = versions.some(
    (old) => old.madeBy === 0 && versions.some((next) => next.rowid === old.rowid && next.endedBy === 0),
  );
  return keptByUpdate || context.session.transaction.settled(versions).length > 0;
}

export function isUnique(context: Context, table: Table, columns: readonly string[], row: Row): boolean {
  const values = valuesOf(columns, row);
  if (values.every((value) => value === null)) return true;
  return context.session.transaction.settled(table.heap.find(columns, values)).length <= 1;
}

function checkUniqueIndexes(context: Context, table: Table, row: Row): void {
  const ofKeys = [...table.keyIndexes.values()];
  for (const index of table.indexes) {
    if (index.model.modifier !== "UNIQUE" || !index.columns || ofKeys.includes(index)) continue;
    if (!isUnique(context, table, index.columns, row)) throw ora(1, `${index.owner}.${index.name}`);
  }
}

function childrenOf(context: Context, child: Table, key: ForeignKey, parentRow: Row): Version[] {
  const values = valuesOf(key.referencedColumns, parentRow);
  return values.includes(null) ? [] : context.session.transaction.settled(child.heap.find(key.columns, values));
}

function valuesOf(columns: readonly string[], row: Row) {
  return columns.map((column) => row.get(column) ?? null);
}

function unchanged(columns: readonly string[], before: Row, after: Row): boolean {
  return columns.every((column) => before.get(column) === after.get(column));
}
