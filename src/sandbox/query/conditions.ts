import { ora } from "../errors.js";
import { BOOLEAN, familyOf, isBlankPadded, type SqlType, VARCHAR2 } from "../values/types.js";
import type { CompiledQuery } from "./select.js";
import {
  applyStrict,
  type Context,
  checkComparable,
  commonType,
  converted,
  NULL_TERM,
  sortKey,
  type Term,
} from "./term.js";

export function joined(operator: "AND" | "OR", terms: readonly Term[]): Term {
  if (terms.length <= 2) return { type: BOOLEAN, sql: `(${terms.map((term) => term.sql).join(` ${operator} `)})` };
  // Halving keeps a long list under SQLite's limit on the depth of an expression.
  const half = terms.length >> 1;
  return joined(operator, [joined(operator, terms.slice(0, half)), joined(operator, terms.slice(half))]);
}

export function not(term: Term): Term {
  return { type: BOOLEAN, sql: `(NOT ${term.sql})` };
}

export function compare(context: Context, operator: string, terms: readonly Term[]): Term {
  const [left, right] = comparable(context, terms);
  return { type: BOOLEAN, sql: `(${left} ${operator} ${right})` };
}

export function isInList(context: Context, terms: readonly Term[]): Term {
  const [left, ...list] = comparable(context, terms);
  return { type: BOOLEAN, sql: `(${left} IN (${list.join(", ")}))` };
}

export function isIn(context: Context, row: readonly Term[], query: CompiledQuery): Term {
  if (row.length !== query.columns.length) throw ora(row.length < query.columns.length ? 913 : 947);
  const pairs = row.map((term, position) => comparable(context, [term, query.columns[position]?.term ?? NULL_TERM]));
  const [left, right] = [0, 1].map((side) => pairs.map((pair) => pair[side]).join(", "));
  return { type: BOOLEAN, sql: `((${left}) IN (SELECT ${right} FROM (${query.sql})))` };
}

export function like(context: Context, terms: readonly Term[]): Term {
  const texts = terms.map((term) => converted(context, term, VARCHAR2));
  const patterns = new Map<string, RegExp>();
  return applyStrict(context, BOOLEAN, texts, (text, pattern, escapeCharacter) => {
    const matcher = patterns.get(pattern) ?? likeMatcher(pattern, escapeCharacter);
    patterns.set(pattern, matcher);
    return matcher.test(text);
  });
}

/** The SQL of each term, converted so that SQLite compares them as Oracle would. */
export function comparable(context: Context, terms: readonly Term[]): string[] {
  terms.forEach(checkComparable);
  const type = comparisonType(terms);
  const collation = terms.every((term) => isBlankPadded(term.type)) ? " COLLATE RTRIM" : "";
  return terms.map((term) => sortKey(converted(context, term, type)) + collation);
}

// Text gives way to any other type.
function comparisonType(terms: readonly Term[]): SqlType {
  const typed = terms.filter((term) => !["text", "null"].includes(familyOf(term.type)));
  return commonType(typed.length > 0 ? typed : terms);
}

function likeMatcher(pattern: string, escapeCharacter: string | undefined): RegExp {
  let source = "";
  let escaping = false;
  for (const character of pattern) {
    if (!escaping && character === escapeCharacter) {
      escaping = true;
      continue;
    }
    if (!escaping && character === "%") source += ".*";
    else if (!escaping && character === "_") source += ".";
    else source += `\\u{${character.codePointAt(0)?.toString(16)}}`;
    escaping = false;
  }
  return new RegExp(`^${source}$`, "su");
}
