import { quoteName } from "../../sql/names.js";
import { isCode } from "../catalog/objects.js";
import { setTransform } from "../metadata/get-ddl.js";
import type { Session } from "../session.js";
import { type Awaitable, notImplemented, OraError, type OutValue, type Result, type Value } from "../wire/engine.js";

export interface StandInCall {
  /** By parameter name. One that the caller left out is absent. */
  readonly args: Readonly<Record<string, Value | undefined>>;
  readonly session: Session;
  /** Runs a statement in the caller's transaction, with the rights of the procedure's owner. */
  execute(sql: string): Promise<Result>;
}

/** JavaScript in the place of a procedure. */
export interface StandIn {
  /** In order and in lower case. */
  readonly parameters: readonly string[];
  /** May return the values of OUT parameters, by name, and a function's result as `return`. */
  run(call: StandInCall): Awaitable<Readonly<Record<string, OutValue>> | undefined> | Awaitable<void>;
}

function textOf(value: Value | undefined): string {
  return String(value ?? "");
}

export const SUPPLIED_PROCEDURES: Readonly<Record<string, StandIn>> = {
  "SYS.RAISE_APPLICATION_ERROR": {
    parameters: ["num", "msg", "keeperrorstack"],
    run: ({ args }) => {
      const number = -Number(args.num);
      if (number >= 20000 && number <= 20999) throw new OraError(number, textOf(args.msg));
      throw new OraError(21000, `error number argument to raise_application_error of ${args.num} is out of range`);
    },
  },
  "SYS.DBMS_OUTPUT.ENABLE": {
    parameters: ["buffer_size"],
    run: ({ session }) => {
      session.output ??= [];
    },
  },
  "SYS.DBMS_OUTPUT.DISABLE": {
    parameters: [],
    run: ({ session }) => {
      session.output = undefined;
    },
  },
  "SYS.DBMS_OUTPUT.PUT_LINE": {
    parameters: ["a"],
    run: ({ args, session }) => void session.output?.push(textOf(args.a)),
  },
  "SYS.DBMS_OUTPUT.GET_LINE": {
    parameters: ["line", "status"],
    run: ({ session }) => {
      const line = session.output?.shift();
      return { line: line || null, status: line === undefined ? 1 : 0 };
    },
  },
  "SYS.DBMS_OUTPUT.GET_LINES": {
    parameters: ["lines", "numlines"],
    run: ({ args, session }) => {
      const lines = session.output?.splice(0, Number(args.numlines)) ?? [];
      return { lines: lines.map((line) => line || null), numlines: lines.length };
    },
  },
  "SYS.DBMS_METADATA.SET_TRANSFORM_PARAM": {
    parameters: ["transform_handle", "name", "value", "object_type"],
    run: ({ args: { name, value = true, object_type }, session }) => {
      if (object_type) throw notImplemented("transform parameters for one object type");
      session.transforms = setTransform(
        session.transforms,
        textOf(name),
        typeof value === "boolean" ? value : textOf(value),
      );
    },
  },
  "SYS.DBMS_UTILITY.COMPILE_SCHEMA": {
    parameters: ["schema", "compile_all", "reuse_settings"],
    run: async ({ args: { schema, compile_all = true }, session, execute }) => {
      const compiled = session.database.catalog.all().filter((object) => object.type === "VIEW" || isCode(object));
      for (const { type, owner, name, valid } of compiled) {
        if (owner !== schema || (valid && !compile_all)) continue;
        await execute(`ALTER ${type.replace(" BODY", "")} ${quoteName(owner)}.${quoteName(name)} COMPILE`);
      }
    },
  },
  "SYS.DBMS_SESSION.SET_IDENTIFIER": {
    parameters: ["client_id"],
    run: ({ args, session }) => {
      session.labels.clientId = textOf(args.client_id);
    },
  },
  "SYS.DBMS_APPLICATION_INFO.SET_MODULE": {
    parameters: ["module_name", "action_name"],
    run: ({ args, session }) => {
      session.labels.module = textOf(args.module_name);
      session.labels.action = textOf(args.action_name);
    },
  },
};
