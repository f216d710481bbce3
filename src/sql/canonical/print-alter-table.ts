import type { AlterTableAction, Constraint, QualifiedName } from "../ddl/model.js";
import { withPlainestIndexes } from "./key-indexes.js";
import { printColumn } from "./print-column.js";
import { printConstraint } from "./print-constraint.js";
import { printElements } from "./print-table.js";
import { INDENT, printObject, type Style, withSemicolon, words } from "./style.js";

const NOTHING = { columns: [], constraints: [], otherElements: [], clauses: [] };

/** An ALTER TABLE without its CREATE. Gives nothing for actions that have no form but the one they were written in. */
export function printAlterTable(
  table: QualifiedName,
  actions: readonly AlterTableAction[],
  style: Style,
): string | undefined {
  const printed = actions.map((action) => printAction(action, style));
  if (printed.includes(undefined)) return undefined;
  return withSemicolon([`ALTER TABLE ${printObject(table, style)}`, ...printed].join(`\n${INDENT}`));
}

function printAction(action: AlterTableAction, style: Style): string | undefined {
  switch (action.kind) {
    case "add-constraint": {
      const [constraint = action.constraint] = withPlainestIndexes([action.constraint]);
      return `ADD ${printConstraint(constraint, style)}`;
    }
    case "add-element":
      return `ADD ${printElements({ ...NOTHING, otherElements: [action.element] }, style).join()}`;
    case "add-column": {
      if (!action.constraints.every(isNotNull)) return undefined;
      return `ADD (${printColumn(action.column, action.constraints, style)})`;
    }
    case "modify-column": {
      const { column, constraints, nullable, dropIdentity } = action;
      // Here an identity option that is set back to its default is the very change.
      if (column.identity || dropIdentity || column.clauses.length > 0 || !constraints.every(isNotNull))
        return undefined;
      return `MODIFY (${words(printColumn(column, constraints, style), nullable && "NULL")})`;
    }
    default:
      return undefined;
  }
}

function isNotNull({ kind }: Constraint): boolean {
  return kind === "not-null";
}
