// Everything that follows a table's columns.
import type { Clause, Column } from "../../sql/ddl/model.js";
import { Clauses, expressionsOf, itemsOf, printClause } from "./clauses.js";
import { printColumnStorage } from "./lobs.js";
import { printPartitioning } from "./partitions.js";
import { PHYSICAL, Segment } from "./segments.js";
import { type Style, words } from "./style.js";

interface StoredTable {
  readonly columns: readonly Column[];
  readonly hasSegment: boolean;
  /** A materialized view says ORGANIZATION HEAP, which a table leaves out. */
  readonly namesHeap?: boolean;
}

export function printTemporaryProperties(clauses: Clauses): string {
  return `${clauses.print("ON COMMIT") ?? "ON COMMIT DELETE ROWS"} ${clauses.printRest()}`;
}

export function printProperties(clauses: Clauses, table: StoredTable, style: Style): string {
  const organization = clauses.take("ORGANIZATION");
  const kind = organization && printClause({ ...organization, parts: organization.parts.slice(1, 2) }, style);
  if (organization && kind === "EXTERNAL") return printExternal(organization, clauses, style);

  const queue = clauses.print("USAGE QUEUE");
  const overflow = clauses.takeFollowing("OVERFLOW", PHYSICAL);
  const segment = new Segment(clauses, style, table);
  const physical =
    kind === "INDEX"
      ? printIndexOrganized(clauses, segment, overflow, style)
      : printHeap(clauses, segment, table, style);
  return [
    queue && `${queue} `,
    physical,
    printColumnStorage(clauses, table.columns, segment, style),
    printPartitioning(clauses, { kind: "table", segment }, style),
    clauses.printRest(),
  ].join("");
}

function printHeap(clauses: Clauses, segment: Segment, { namesHeap }: StoredTable, style: Style): string {
  const compression = clauses.print("COMPRESS");
  if (!style.transforms.SEGMENT_ATTRIBUTES || clauses.has("CLUSTER")) return "";
  if (clauses.has("PARTITION BY")) {
    return `${words(segment.tableBlocks, compression)} ${segment.storage("partitioned")}${segment.tablespace}`;
  }
  return `${segment.creation} ${style.nl}  ${namesHeap ? "ORGANIZATION HEAP " : ""}${segment.heap(compression)}`;
}

function printIndexOrganized(clauses: Clauses, segment: Segment, overflowClauses: Clauses, style: Style): string {
  const { nl, transforms } = style;
  const heading = `ORGANIZATION INDEX ${clauses.print("COMPRESS") ?? "NOCOMPRESS"} `;
  const threshold = clauses.print("PCTTHRESHOLD") ?? "PCTTHRESHOLD 50";
  const split = words(clauses.print("MAPPING"), clauses.print("INCLUDING"), clauses.print("OVERFLOW"));
  if (!transforms.SEGMENT_ATTRIBUTES) return split ? `${heading}${split} ` : heading;

  const physical = (blocks: string, of: Segment) => `${blocks} ${of.logging}${of.storage()}${of.tablespace}`;
  const overflow = new Segment(overflowClauses, style, { hasSegment: segment.exists, parent: segment });
  return [
    `${segment.creation} ${nl}  ${heading}${physical(segment.indexBlocks, segment)}`,
    `${nl} ${words(threshold, split)}`,
    split.endsWith("OVERFLOW") ? `${nl} ${physical(overflow.tableBlocks, overflow)}` : " ",
  ].join("");
}

function printExternal(organization: Clause, clauses: Clauses, style: Style): string {
  const { nl } = style;
  const source = new Clauses(itemsOf(organization).flat(), style);
  const type = source.print("TYPE") ?? "TYPE ORACLE_LOADER";
  const directory = source.print("DEFAULT DIRECTORY");
  const parameters = source.print("ACCESS PARAMETERS")?.replace(" (", `${nl}      (`);
  const location = source.take("LOCATION");
  const files = location && `LOCATION${nl}       ( ${expressionsOf(location).join(`, ${nl}         `)}${nl}       )`;
  const lines = [type, directory, parameters, source.printRest().trim(), files].filter(Boolean);
  const limit = clauses.print("REJECT LIMIT");
  return [
    `${nl}   ORGANIZATION EXTERNAL ${nl}    ( ${lines.join(`${nl}      `)}${nl}    )`,
    limit && `${nl}   ${limit} `,
    clauses.printRest(),
  ].join("");
}
