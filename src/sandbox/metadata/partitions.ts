import type { Clause } from "../../sql/ddl/model.js";
import { Clauses, expressionsOf, itemsOf, printPart } from "./clauses.js";
import { storedBound } from "./expressions.js";
import { Segment } from "./segments.js";
import type { Style } from "./style.js";

/** The table or index that is partitioned. */
interface Partitioned {
  readonly kind: "table" | "index";
  readonly segment: Segment;
}

export function printPartitioning(clauses: Clauses, whole: Partitioned, style: Style): string {
  const { nl, transforms } = style;
  const method = clauses.print("PARTITION BY");
  const interval = clauses.print("INTERVAL");
  const details = clauses.takeAll("SUBPARTITION BY", "SUBPARTITION TEMPLATE", "PARTITIONS", "STORE IN");
  const shown = details.filter(({ keyword }) => keyword !== "STORE IN" || transforms.SEGMENT_ATTRIBUTES);
  return [
    method && `${nl}  ${method} `,
    interval && `${interval} `,
    ...shown.map((clause) => `${nl}  ${printDetail(clause, whole, style)} `),
    printList(clauses.take("PARTITION LIST"), whole, style),
  ].join("");
}

function printDetail(clause: Clause, whole: Partitioned, style: Style): string {
  if (clause.keyword === "SUBPARTITION TEMPLATE") return `SUBPARTITION TEMPLATE ${printList(clause, whole, style)}`;
  return clause.parts.map((part) => printPart(part, style)).join(" ");
}

function printList(list: Clause | undefined, whole: Partitioned, style: Style): string {
  if (!list) return "";
  const partitions = itemsOf(list).map((item) => printPartition(new Clauses(item, style), whole, style));
  return `${style.nl} (${partitions.join(`, ${style.nl} `)}) `;
}

function printPartition(clauses: Clauses, whole: Partitioned, style: Style): string {
  const heading = clauses.print("PARTITION") ?? "";
  const values = clauses.take("VALUES");
  const subpartitions = clauses.take("PARTITION LIST");
  const segment = new Segment(clauses, style, { hasSegment: whole.segment.exists, parent: whole.segment });
  const compression = clauses.print("COMPRESS");
  if (!style.transforms.SEGMENT_ATTRIBUTES) clauses.takeAll("LOB", "STORE IN");

  const isLeaf = !subpartitions && !clauses.has("PARTITIONS") && !heading.startsWith("SUB");
  let physical = segment.tablespace;
  if (isLeaf && whole.kind === "table") physical = `${segment.creation} ${style.nl}  ${segment.heap(compression)}`;
  return [
    `${heading} `,
    values && ` ${printValues(values)} `,
    style.transforms.SEGMENT_ATTRIBUTES ? physical : "",
    clauses.printRest(),
    printList(subpartitions, { ...whole, segment }, style),
  ].join("");
}

function printValues(values: Clause): string {
  const keywords = values.parts.flatMap((part) => (part.kind === "word" ? [part.text] : []));
  return `${keywords.join(" ")} (${expressionsOf(values).map(storedBound).join(", ")})`;
}
