import { ora } from "../errors.js";
import { add, divide, numberFrom } from "../values/decimal.js";
import { NUMBER, VARCHAR2 } from "../values/types.js";
import { notImplemented } from "../wire/engine.js";
import { compileValue } from "./expression.js";
import type { Scope } from "./scope.js";
import type { CallNode, Node, Ordering } from "./syntax.js";
import { applyStrict, checkComparable, converted, NULL_TERM, sortKey, type Term } from "./term.js";

const AGGREGATE = /^(COUNT|MIN|MAX|SUM|AVG|LISTAGG)$/;
const RANKING = /^(ROW_NUMBER|RANK|DENSE_RANK)$/;

export function isAggregate(node: Node): boolean {
  return node.kind === "call" && !node.over && AGGREGATE.test(node.name);
}

export function orderingSql(term: Term, { descending, nullsFirst }: Ordering): string {
  return `${sortKey(term)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

/** An aggregate or analytic function. */
export function compileAggregate(scope: Scope, node: CallNode): Term {
  if (!scope.allowsAggregates) throw ora(934);
  const { context } = scope;
  const inner = node.over ? scope : { ...scope, groupBy: undefined, allowsAggregates: false };
  const [value, separator = NULL_TERM] = node.args.map((arg) => compileValue(inner, arg));
  const over = node.over ? ` OVER (${windowSql(scope, node.over)})` : "";
  const native = (name: string, args: string) => `${name}(${node.distinct ? "DISTINCT " : ""}${args})${over}`;

  if (RANKING.test(node.name)) return { type: NUMBER, sql: `number(${native(node.name, "")})` };
  if (node.name === "COUNT") return { type: NUMBER, sql: `number(${native("count", value ? sortKey(value) : "*")})` };
  if (!AGGREGATE.test(node.name)) throw notImplemented(`the function ${node.name}`);
  if (!value) throw ora(909);
  if (node.name === "MIN" || node.name === "MAX") {
    checkComparable(value);
    return { type: value.type, sql: native(node.name, value.sql) };
  }
  if (node.name === "LISTAGG") {
    if (node.distinct || node.over) throw notImplemented("this form of LISTAGG");
    const args = `${converted(context, value, VARCHAR2).sql}, ${converted(context, separator, VARCHAR2).sql}`;
    return { type: VARCHAR2, sql: native("group_concat", `${args} ${orderBySql(inner, node.withinGroup ?? [])}`) };
  }
  // SQLite only gathers the numbers, so that they are added exactly.
  const gathered = { type: VARCHAR2, sql: native("group_concat", converted(context, value, NUMBER).sql) };
  return applyStrict(context, NUMBER, [gathered], (list) => {
    const numbers = list.split(",");
    const sum = numbers.reduce((total, number) => add(total, number));
    return node.name === "SUM" ? sum : divide(sum, numberFrom(numbers.length));
  });
}

function windowSql(scope: Scope, { partitionBy, orderBy }: NonNullable<CallNode["over"]>): string {
  const keys = partitionBy.map((node) => sortKey(compileValue(scope, node)));
  return `${keys.length > 0 ? `PARTITION BY ${keys.join(", ")} ` : ""}${orderBySql(scope, orderBy)}`;
}

function orderBySql(scope: Scope, orderings: readonly Ordering[]): string {
  const keys = orderings.map((ordering) => orderingSql(compileValue(scope, ordering.node), ordering));
  return keys.length > 0 ? `ORDER BY ${keys.join(", ")}` : "";
}
