import type { Reader } from "../reader.js";
import { notImplemented } from "../wire/engine.js";
import { readExpression, readSum, textNode } from "./parse-expression.js";
import type {
  FromItem,
  NamedQuery,
  Node,
  Ordering,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SetOperand,
} from "./syntax.js";

// Not reserved, but never an alias where they can start a clause.
const CLAUSE_WORDS =
  /^(JOIN|INNER|LEFT|RIGHT|FULL|CROSS|NATURAL|OUTER|USING|FETCH|OFFSET|RETURNING|RETURN|WHEN|PIVOT|UNPIVOT|MODEL|SAMPLE|PARTITION)$/;
const UNSUPPORTED_CLAUSE = /^(NATURAL|OUTER|CROSS|PIVOT|UNPIVOT|MODEL|SAMPLE|PARTITION|START|AS|@)$/;

export function seesQuery(reader: Reader): boolean {
  let ahead = 0;
  while (reader.word(ahead) === "(") ahead++;
  return reader.word(ahead) === "SELECT" || reader.word(ahead) === "WITH";
}

/** `readInto` reads the INTO clause of a query in a block. */
export function readQuery(reader: Reader, readInto?: () => void): Query {
  const named = reader.take("WITH") ? reader.list(() => readNamedQuery(reader)) : undefined;
  const first = readOperand(reader, readInto);
  const rest: SetOperand[] = [];
  for (let operator = readSetOperator(reader); operator; operator = readSetOperator(reader)) {
    rest.push({ operator, body: readOperand(reader) });
  }
  const body: QueryBody = rest.length > 0 ? { kind: "set", first, rest } : first;
  const orderBy = readOrderBy(reader);
  const offset = reader.take("OFFSET") ? readRowCount(reader) : undefined;
  const fetch = reader.take("FETCH", "FIRST") || reader.take("FETCH", "NEXT") ? readRowCount(reader) : undefined;
  if (fetch && !reader.take("ONLY")) throw notImplemented("PERCENT and WITH TIES");
  return { kind: "query", with: named, body, orderBy, offset, fetch };
}

export function readOrderBy(reader: Reader): Ordering[] | undefined {
  if (!reader.take("ORDER", "BY")) return undefined;
  return reader.list(() => {
    const node = readExpression(reader);
    const descending = reader.takeOneOf("ASC", "DESC") === "DESC";
    const nullsFirst = reader.take("NULLS") ? reader.takeOneOf("FIRST", "LAST") === "FIRST" : descending;
    return { node, descending, nullsFirst };
  });
}

export function readAlias(reader: Reader): string | undefined {
  return reader.seesName() && !CLAUSE_WORDS.test(reader.word()) ? reader.name() : undefined;
}

export function readWhere(reader: Reader): Node | undefined {
  return reader.take("WHERE") ? readExpression(reader) : undefined;
}

export function readFromItem(reader: Reader): FromItem {
  if (reader.word(1) === "(" && reader.peek()?.kind === "word") throw notImplemented(`${reader.word()}(...) in FROM`);
  if (!reader.sees("(")) return { kind: "table", name: reader.objectName(), alias: readAlias(reader) };
  if (!seesQuery(reader)) return reader.inParentheses(() => readJoins(reader));
  return { kind: "query", query: reader.inParentheses(() => readQuery(reader)), alias: readAlias(reader) };
}

function readNamedQuery(reader: Reader): NamedQuery {
  if (/^(FUNCTION|PROCEDURE)$/.test(reader.word())) throw notImplemented("PL/SQL in a WITH clause");
  const name = reader.name();
  const columns = reader.sees("(") ? reader.nameList() : undefined;
  reader.expect("AS");
  return { name, columns, query: reader.inParentheses(() => readQuery(reader)) };
}

function readSetOperator(reader: Reader): string | undefined {
  if (reader.take("UNION", "ALL")) return "UNION ALL";
  return reader.take("MINUS") ? "EXCEPT" : reader.takeOneOf("UNION", "INTERSECT");
}

function readRowCount(reader: Reader): Node {
  const count = /^ROWS?$/.test(reader.word()) ? textNode("1") : readSum(reader);
  reader.takeOneOf("ROW", "ROWS");
  return count;
}

function readOperand(reader: Reader, readInto?: () => void): Select | Query {
  if (reader.sees("(")) return reader.inParentheses(() => readQuery(reader));
  reader.expect("SELECT");
  const distinct = (reader.takeOneOf("DISTINCT", "UNIQUE", "ALL") ?? "ALL") !== "ALL";
  const items = reader.list(() => readSelectItem(reader));
  readInto?.();
  reader.expect("FROM");
  const from = reader
    .list(() => readJoins(reader))
    .reduce((left, right) => ({ kind: "join", type: "INNER", left, right }));
  const where = readWhere(reader);
  if (UNSUPPORTED_CLAUSE.test(reader.word())) throw notImplemented(`${reader.word()} in a query`);
  const connectBy = reader.take("CONNECT", "BY") ? readExpression(reader) : undefined;
  if (reader.sees("GROUP", "BY", "GROUPING", "SETS")) throw notImplemented("GROUPING SETS");
  const groupBy = reader.take("GROUP", "BY") ? reader.list(() => readExpression(reader)) : undefined;
  const having = reader.take("HAVING") ? readExpression(reader) : undefined;
  // Before the columns are checked against it, which would blame the query.
  for (const node of groupBy ?? []) {
    if (node.kind === "call" && /^(ROLLUP|CUBE)$/.test(node.name)) throw notImplemented(node.name);
  }
  return { kind: "select", distinct, items, from, where, connectBy, groupBy, having };
}

function readSelectItem(reader: Reader): SelectItem {
  if (reader.take("*")) return { kind: "star" };
  if (reader.word(1) === "." && reader.word(2) === "*") {
    const qualifier = reader.name();
    reader.expect(".", "*");
    return { kind: "star", qualifier };
  }
  const start = reader.at;
  const node = readExpression(reader);
  const column = node.kind === "name" ? node.path.at(-1) : undefined;
  const label = column ?? reader.labelSince(start);
  const alias = reader.take("AS") || reader.seesName() ? reader.name() : undefined;
  return { kind: "value", node, name: alias ?? label, named: (alias ?? column) !== undefined };
}

function readJoins(reader: Reader): FromItem {
  let left = readFromItem(reader);
  for (;;) {
    if (reader.take("CROSS", "JOIN")) {
      left = { kind: "join", type: "INNER", left, right: readFromItem(reader) };
      continue;
    }
    const type = reader.takeOneOf("INNER", "LEFT", "RIGHT", "FULL");
    if (!type && !reader.sees("JOIN")) return left;
    reader.take("OUTER");
    reader.expect("JOIN");
    const join = { kind: "join", type: type ?? "INNER", left, right: readFromItem(reader) } as const;
    if (reader.take("USING")) left = { ...join, using: reader.nameList() };
    else {
      reader.expect("ON");
      left = { ...join, on: readExpression(reader) };
    }
  }
}
