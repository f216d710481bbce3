import type * as model from "../../sql/ddl/model.js";
import type { CompileError } from "../compile/check-source.js";
import type { ListedRow } from "../dictionary/listing.js";
import type { Heap } from "../storage/heap.js";
import type { SqlType } from "../values/types.js";

export interface ObjectGrant {
  readonly grantee: string;
  readonly grantor: string;
  readonly privilege: string;
  readonly column?: string;
  readonly grantable: boolean;
}

/** What every object has. Only `Catalog.change` alters one, so that the dictionary follows. */
export interface Common {
  readonly id: number;
  readonly owner: string;
  readonly name: string;
  readonly created: string;
  readonly changed: string;
  readonly valid: boolean;
  /** The system made up its name. */
  readonly generated?: boolean;
  /** Set while it is in the recycle bin. */
  readonly originalName?: string;
  readonly grants: readonly ObjectGrant[];
}

export interface Column {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly invisible?: boolean;
  readonly default?: model.Column["default"];
  readonly identity?: model.Identity;
  readonly virtual?: string;
}

interface Relation extends Common {
  readonly columns: readonly Column[];
  /** By column name; the empty name is the relation itself. */
  readonly comments: ReadonlyMap<string, string>;
  readonly triggers: readonly Code[];
  /** Views that read it, now or in an earlier version. */
  readonly readers: Set<View>;
}

export interface Table extends Relation {
  readonly type: "TABLE";
  /** Every constraint has a name, every column a type, and every foreign key its schema and columns. */
  readonly model: model.Table;
  readonly heap: Heap;
  readonly generatedNames: ReadonlySet<string>;
  readonly indexes: readonly Index[];
  /** By the name of the key. */
  readonly keyIndexes: ReadonlyMap<string, Index>;
  readonly lobs: readonly Lob[];
  readonly identitySequence?: Sequence;
  /** Its materialized view log. */
  readonly log?: { readonly clauses: readonly model.Clause[]; readonly table: Table };
  /** Tables that have, or once had, a foreign key to it. */
  readonly children: Set<Table>;
}

export interface View extends Relation {
  readonly type: "VIEW";
  readonly model: model.View;
  readonly errors: readonly CompileError[];
}

export interface Index extends Common {
  readonly type: "INDEX";
  readonly model: model.Index;
  readonly table: Table;
  /** Absent if a key is an expression. */
  readonly columns?: readonly string[];
  /** Made for a key or a LOB, and dropped with it. */
  readonly implicit?: "key" | "lob";
}

export interface Lob extends Common {
  readonly type: "LOB";
  readonly column: string;
  readonly index: Index;
}

export interface Sequence extends Common {
  readonly type: "SEQUENCE";
  readonly model: model.Sequence;
  /** `next` is the next value to hand out, and `last` the first one that is not cached. */
  readonly counter: { next: bigint; last: bigint };
}

export interface Code extends Common {
  readonly type: model.CodeType;
  readonly model: model.Code;
  readonly errors: readonly CompileError[];
  readonly enabled: boolean;
  /** What a DML trigger is on. */
  readonly table?: Table | View;
}

export interface Synonym extends Common {
  readonly type: "SYNONYM";
  readonly model: model.Synonym;
}

export interface MaterializedView extends Common {
  readonly type: "MATERIALIZED VIEW";
  readonly model: model.MaterializedView;
  /** It holds the rows, under the same name. */
  readonly table: Table;
  readonly comment: string;
}

/** An object that is nothing but its rows in the dictionary. */
export interface Described extends Common {
  readonly type:
    | "JOB"
    | "PROGRAM"
    | "SCHEDULE"
    | "JOB CLASS"
    | "DIRECTORY"
    | "CONTEXT"
    | "DATABASE LINK"
    | "TEXT PREFERENCE";
  readonly facts: ListedRow;
  /** Its arguments or attributes. */
  readonly parts: ReadonlyMap<string, ListedRow>;
}

export type CatalogObject = Table | View | Index | Lob | Sequence | Code | Synonym | MaterializedView | Described;
export type ForeignKey = Extract<model.Constraint, { kind: "foreign-key" }>;

export function isRelation(object: { readonly type: string } | undefined): object is Table | View {
  return object?.type === "TABLE" || object?.type === "VIEW";
}

export function isCode(object: CatalogObject): object is Code {
  return "enabled" in object;
}

export function isTemporary(table: Table): boolean {
  return table.model.modifier?.includes("TEMPORARY") ?? false;
}

export function sameColumns(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((column) => right.includes(column));
}

/** The foreign keys that point at a table, its own among them. */
export function referencesTo(parent: Table): { child: Table; key: ForeignKey }[] {
  return [...parent.children].flatMap((child) =>
    child.model.constraints
      .filter((key) => key.kind === "foreign-key")
      .filter(({ references }) => references.schema === parent.owner && references.name === parent.name)
      .map((key) => ({ child, key })),
  );
}
