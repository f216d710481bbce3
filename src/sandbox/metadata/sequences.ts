import type { Sequence, SequenceOptions } from "../../sql/ddl/model.js";
import { settingsOf } from "../catalog/sequence-values.js";
import { Clauses } from "./clauses.js";
import type { Style } from "./style.js";

export function createSequence({ name, options, clauses }: Sequence, lastNumber: string, style: Style): string {
  const shard = options.shard && options.shard !== "NOSHARD" ? ` ${options.shard} ` : "";
  const scope = options.session ? " SESSION " : " GLOBAL ";
  const all = sequenceOptions({ ...options, startWith: lastNumber });
  return `CREATE SEQUENCE  ${style.object(name)}  ${all}${shard}${scope}${new Clauses(clauses, style).printRest()}`;
}

/** Every option, stated or not, as a sequence and an identity column list them. */
export function sequenceOptions(options: SequenceOptions): string {
  const { increment, min, max, start, cache } = settingsOf(options);
  const switches = [
    options.order ? "ORDER" : "NOORDER",
    options.cycle ? "CYCLE" : "NOCYCLE",
    options.keep ? "KEEP" : "NOKEEP",
    options.scale ?? "NOSCALE",
  ];
  const range = `MINVALUE ${min} MAXVALUE ${max} INCREMENT BY ${increment} START WITH ${start}`;
  return `${range} ${cache === 0n ? "NOCACHE " : `CACHE ${cache}`} ${switches.join("  ")} `;
}
