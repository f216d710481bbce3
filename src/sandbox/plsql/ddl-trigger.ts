// The stand-in for deploy/trigger.sql and deploy/recorder.sql. The events, the scope, the list of owners and
// the INSERT come from the installed source; the PL/SQL around them is restated here.
import type { Code } from "../catalog/objects.js";
import { type Dml, readDml } from "../dml/parse-dml.js";
import { runDml, termsOf } from "../dml/run-dml.js";
import { unlessRefused } from "../errors.js";
import { readQuery } from "../query/parse-query.js";
import type { Query } from "../query/syntax.js";
import { type Context, constant } from "../query/term.js";
import { Reader } from "../reader.js";
import { CLOB, VARCHAR2 } from "../values/types.js";

export interface DdlEvent {
  readonly event: string;
  readonly type: string;
  readonly owner: string;
  readonly name: string;
}

const CODE_TYPE = /^(PACKAGE|PACKAGE BODY|PROCEDURE|FUNCTION|TRIGGER|TYPE|TYPE BODY|VIEW)$/;
const ROOM = `SELECT orascribe_order.NEXTVAL,
  CASE WHEN orascribe_order.CURRVAL <= attended_id + row_limit THEN 'Y' END,
  CASE WHEN orascribe_order.CURRVAL <= attended_id + text_limit THEN 'Y' END FROM orascribe_lease`;
const parsed = new WeakMap<Code["model"], { readonly room: Query; readonly insert: Dml }>();

export function fireDdlTriggers(context: Context, event: DdlEvent, sql: string): void {
  const { catalog, accounts } = context.session.database;
  for (const { name: owner } of accounts.all()) {
    const trigger = catalog.find(owner, "ORASCRIBE_DDL", "TRIGGER");
    const recorder = catalog.find(owner, "ORASCRIBE_RECORD");
    if (trigger?.type !== "TRIGGER" || recorder?.type !== "PROCEDURE" || !recorder.valid) continue;
    if (!fires(trigger, event, context.user)) continue;
    const { transaction } = context.session;
    const start = transaction.changes.length;
    if (!unlessRefused(() => record({ ...context, user: owner, schema: owner }, recorder, event, sql)))
      transaction.undoTo(start);
  }
}

function fires({ enabled, valid, owner, model }: Code, event: DdlEvent, user: string): boolean {
  const { trigger } = model;
  if (!enabled || !valid || !trigger?.events.some((name) => name === event.event || name === "DDL")) return false;
  if (trigger.on.kind === "schema" && (trigger.on.schema ?? owner) !== user) return false;
  if (event.name.startsWith("ORASCRIBE_")) return false;
  const reader = new Reader(model.body);
  reader.skipPast("ORA_DICT_OBJ_OWNER", "IN", "(");
  return reader.done || reader.list(() => reader.text()).includes(event.owner);
}

function record(context: Context, recorder: Code, { event, type, owner, name }: DdlEvent, sql: string): unknown {
  const statements = parsed.get(recorder.model) ?? { room: readQuery(new Reader(ROOM)), insert: insertOf(recorder) };
  parsed.set(recorder.model, statements);
  const [[id, rowFits, textFits] = []] = termsOf(context, statements.room).rows;
  if (!id || rowFits?.constant !== "Y") return true;
  const isCode = event === "CREATE" && CODE_TYPE.test(type);
  const mayRename = event === "RENAME" || (event === "ALTER" && /^(TABLE|INDEX|TRIGGER)$/.test(type));
  const text = isCode || (mayRename && !/IDENTIFIED/i.test(sql)) ? sql.replaceAll("\0", "") : null;
  const variables = Object.entries({ L_EVENT: event, L_TYPE: type, L_OWNER: owner, L_NAME: name });
  const fields = [
    ...variables.map(([variable, value]) => ({ name: variable, term: constant(VARCHAR2, value) })),
    { name: "L_TEXT", term: constant(CLOB, textFits?.constant === "Y" ? text : null) },
    { name: "L_ID", term: id },
  ];
  return runDml({ context, fields }, statements.insert);
}

function insertOf(recorder: Code): Dml {
  const reader = new Reader(recorder.model.body);
  while (!reader.sees("INSERT", "INTO")) reader.next();
  return readDml(reader);
}
