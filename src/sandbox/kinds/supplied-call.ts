import type { QualifiedName } from "../../sql/ddl/model.js";
import { Ddl } from "../ddl/ddl.js";
import type { StandIn } from "../plsql/stand-ins.js";
import { Reader } from "../reader.js";

/** By parameter name, with booleans as TRUE and FALSE. NULL and what the caller left out are absent. */
export type TextArguments = Readonly<Record<string, string | undefined>>;

/** A stand-in for a procedure that changes the dictionary. Like DDL it commits, but it fires no trigger. */
export function changingDictionary(parameters: string, work: (ddl: Ddl, args: TextArguments) => void): StandIn {
  return {
    parameters: parameters.trim().split(/\s+/),
    run: ({ args, session }) => {
      const texts = Object.entries(args).flatMap(([name, value]) => {
        if (value === null || value === undefined) return [];
        return [[name, typeof value === "boolean" ? String(value).toUpperCase() : String(value)]];
      });
      const ddl = new Ddl(session.context());
      ddl.catalog.atomically(() => work(ddl, Object.fromEntries(texts)));
      session.commit();
    },
  };
}

/** The object that a text argument names, such as `hr."Sweep"`. */
export function objectNamed({ context }: Ddl, text = ""): Required<QualifiedName> {
  const { schema = context.schema, name } = new Reader(text).objectName();
  return { schema, name };
}
