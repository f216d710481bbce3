import { type Dml, readBindTarget, readDml, seesDml } from "../dml/parse-dml.js";
import { ora } from "../errors.js";
import { readExpression } from "../query/parse-expression.js";
import { readQuery } from "../query/parse-query.js";
import type { Node, Query } from "../query/syntax.js";
import type { Reader } from "../reader.js";
import type { Session } from "../session.js";
import { readTransactionControl } from "../statement.js";
import { notImplemented } from "../wire/engine.js";

export interface Argument {
  readonly name?: string;
  readonly value: Node;
}

export type Step =
  | { readonly kind: "block"; readonly steps: readonly Step[]; readonly handler?: readonly Step[] }
  | { readonly kind: "dml"; readonly dml: Dml }
  | { readonly kind: "select"; readonly query: Query; readonly into: readonly number[] }
  | { readonly kind: "assign"; readonly into: number; readonly value: Node }
  | { readonly kind: "control"; readonly run: (session: Session) => void }
  | { readonly kind: "dynamic"; readonly sql: Node }
  | Invocation;

export interface Invocation {
  readonly kind: "call";
  readonly path: readonly string[];
  readonly args: readonly Argument[];
  /** The bind that takes a function's result. */
  readonly into?: number;
}

/** Tells a call of a stored function from an expression. */
type IsStored = (path: readonly string[]) => boolean;

const NEEDS_INTERPRETER = /^(DECLARE|IF|FOR|FORALL|WHILE|LOOP|CASE|OPEN|FETCH|CLOSE|RAISE|RETURN|GOTO|EXIT|<<)$/;

/** A whole anonymous block, or a CALL. */
export function readProgram(reader: Reader, isStored: IsStored): Step {
  const step = reader.take("CALL") ? readCall(reader) : readStep(reader, isStored);
  if (!reader.done) throw syntaxError(reader);
  return step;
}

function readStep(reader: Reader, isStored: IsStored): Step {
  if (reader.done) throw syntaxError(reader);
  const step = readUnterminated(reader, isStored);
  if (!reader.take(";")) throw syntaxError(reader);
  return step;
}

function readUnterminated(reader: Reader, isStored: IsStored): Step {
  if (NEEDS_INTERPRETER.test(reader.word())) throw notImplemented(`${reader.word()} in a block`);
  if (reader.take("BEGIN")) return readBlock(reader, isStored);
  if (reader.take("NULL")) return { kind: "block", steps: [] };
  if (seesDml(reader)) return { kind: "dml", dml: readDml(reader) };
  if (reader.sees("SELECT") || reader.sees("WITH")) return readSelectInto(reader);
  if (reader.take("EXECUTE", "IMMEDIATE")) {
    const sql = readExpression(reader);
    if (reader.peek()?.kind === "word") throw notImplemented(`EXECUTE IMMEDIATE with ${reader.word()}`);
    return { kind: "dynamic", sql };
  }
  if (reader.word(1) === ":=") {
    const into = readBindTarget(reader);
    reader.expect(":=");
    if (seesStoredCall(reader, isStored)) return { ...readCall(reader), into };
    return { kind: "assign", into, value: readExpression(reader) };
  }
  const run = readTransactionControl(reader);
  return run ? { kind: "control", run } : readCall(reader);
}

function readBlock(reader: Reader, isStored: IsStored): Step {
  const readSteps = () => {
    const steps = [readStep(reader, isStored)];
    while (!/^(END|EXCEPTION|WHEN)$/.test(reader.word())) steps.push(readStep(reader, isStored));
    return steps;
  };
  const steps = readSteps();
  const handler = reader.take("EXCEPTION", "WHEN", "OTHERS", "THEN") ? readSteps() : undefined;
  if (!reader.take("END")) throw notImplemented("handlers other than WHEN OTHERS");
  return { kind: "block", steps, handler };
}

function readSelectInto(reader: Reader): Step {
  let into: number[] = [];
  const query = readQuery(reader, () => {
    reader.expect("INTO");
    into = reader.list(() => readBindTarget(reader));
  });
  return { kind: "select", query, into };
}

function seesStoredCall(reader: Reader, isStored: IsStored): boolean {
  if (!reader.seesName()) return false;
  const start = reader.at;
  const path = reader.path();
  reader.at = start;
  return isStored(path);
}

function readCall(reader: Reader): Invocation {
  if (!reader.seesName() || reader.sees("END")) throw syntaxError(reader);
  const path = reader.path();
  const readArgument = (): Argument => {
    const name = reader.word(1) === "=>" ? reader.anyName() : undefined;
    reader.take("=>");
    return { name, value: readExpression(reader) };
  };
  const args = reader.sees("(") && !reader.take("(", ")") ? reader.inParentheses(() => reader.list(readArgument)) : [];
  return { kind: "call", path, args };
}

function syntaxError(reader: Reader): Error {
  return ora(6550, `PLS-00103: Encountered the symbol "${reader.peek()?.text ?? "end-of-file"}"`);
}
