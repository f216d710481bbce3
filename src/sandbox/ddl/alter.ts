import type * as model from "../../sql/ddl/model.js";
import { quoteName } from "../../sql/names.js";
import {
  type CatalogObject,
  type Code,
  type Index,
  isCode,
  isRelation,
  type Table,
  type View,
} from "../catalog/objects.js";
import { ora } from "../errors.js";
import { quotedPath } from "../query/scope.js";
import { Reader } from "../reader.js";
import { notImplemented } from "../wire/engine.js";
import { changeReferences } from "./alter-table.js";
import { compileCode } from "./code.js";
import type { Ddl } from "./ddl.js";
import { changeIndex } from "./indexes.js";
import { compileView, invalidateReaders } from "./views.js";

const INDEX_MAINTENANCE = /^(REBUILD|ONLINE|COALESCE|SHRINK|MONITORING|NOMONITORING)\b/i;

/** ALTER of anything but a table or a sequence. */
export function alterObject(ddl: Ddl, { type, name, action }: Extract<model.DdlStatement, { kind: "alter" }>): void {
  const object = ddl.existing("ALTER", type as CatalogObject["type"], name);
  ddl.report("ALTER", object);
  if (action.kind === "rename" && (type === "INDEX" || type === "TRIGGER")) renameObject(ddl, object, action.to);
  else if (action.kind === "compile") compile(ddl, object);
  else if (action.kind === "other" && object.type === "INDEX") alterIndex(ddl, object, action.clauses);
  else if (action.kind !== "other" && object.type === "TRIGGER")
    ddl.catalog.change(object, { enabled: action.kind === "enable" });
  else throw notImplemented(`this ALTER ${type}`);
}

export function rename(ddl: Ddl, from: string, to: string): void {
  const object = ddl.catalog.find(ddl.context.user, from);
  if (!object || isCode(object)) throw ora(4043, from);
  if (object.type === "TABLE") ddl.lock(object);
  ddl.report("RENAME", object);
  renameObject(ddl, object, to);
}

export function renameObject(ddl: Ddl, object: CatalogObject, to: string): void {
  const { catalog } = ddl;
  if (catalog.find(object.owner, to, object.type)) throw ora(955);
  const name = { schema: object.owner, name: to };
  if (isRelation(object)) invalidateReaders(ddl, object);
  if (object.type === "TABLE") {
    changeReferences(ddl, object, (key) => ({ ...key, references: name }));
    for (const index of object.indexes) changeIndex(ddl, index, { table: name });
  }
  const definition = "model" in object ? { model: { ...object.model, name } } : {};
  catalog.change(object, { name: to, generated: false, ...definition } as Partial<CatalogObject>);
  if (object.type === "INDEX") catalog.refresh(object.table);
  if (object.type === "TRIGGER") rewriteTrigger(ddl, object, "TRIGGER", quoteName(to));
  for (const trigger of isRelation(object) ? object.triggers : []) rewriteTrigger(ddl, trigger, "ON", quoteName(to));
}

export function comment(ddl: Ddl, { on, object: name, column, text }: model.Comment): void {
  if (on !== "TABLE" && on !== "COLUMN") throw notImplemented(`COMMENT ON ${on}`);
  const object = ddl.existing("COMMENT", ddl.find("VIEW", name) ? "VIEW" : "TABLE", name);
  if (column !== undefined && !object.columns.some((other) => other.name === column))
    throw ora(904, quotedPath([column]));
  if (Buffer.byteLength(text) > 4000) throw ora(1704);
  ddl.catalog.change<Table | View>(object, { comments: new Map(object.comments).set(column ?? "", text) });
  ddl.report("COMMENT", {
    type: on,
    owner: object.owner,
    name: column === undefined ? object.name : `${object.name}.${column}`,
  });
}

function compile(ddl: Ddl, object: CatalogObject): void {
  if (object.type === "VIEW") compileView(ddl, object);
  if (!isCode(object)) return;
  const body = ddl.find(`${object.type} BODY`, { schema: object.owner, name: object.name });
  for (const code of [object, body]) if (code && isCode(code)) compileCode(ddl, code);
}

function alterIndex(ddl: Ddl, index: Index, changes: readonly model.Clause[]): void {
  const settings = changes.filter(({ text }) => !INDEX_MAINTENANCE.test(text));
  const unknown = settings.find(({ keyword }) => keyword === undefined);
  if (unknown) throw notImplemented(`ALTER INDEX ... ${unknown.text}`);
  const kept = index.model.clauses.filter(({ keyword }) => !settings.some((setting) => setting.keyword === keyword));
  changeIndex(ddl, index, { clauses: [...kept, ...settings] });
}

/** Oracle writes a new name into the trigger's source, in the place of the one after that keyword. */
function rewriteTrigger(ddl: Ddl, trigger: Code, keyword: string, quotedName: string): void {
  const rewritten = (text: string) => {
    const reader = new Reader(text);
    reader.skipPast(keyword);
    const old = reader.peek(reader.word(1) === "." ? 2 : 0);
    return old ? text.slice(0, old.start) + quotedName + text.slice(old.start + old.text.length) : text;
  };
  const { source, body } = trigger.model;
  ddl.catalog.change(trigger, {
    model: { ...trigger.model, source: rewritten(source), body: keyword === "ON" ? rewritten(body) : body },
  });
}
