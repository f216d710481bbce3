import { expect } from "vitest";
import { httpReceiver } from "./receivers.js";
import { createTeam, type TeamOptions } from "./team.js";

/** A team whose daemon serves HTTP and sends its alerts to a receiver. A health alert waits for one heartbeat. */
export async function alertingTeam(options: TeamOptions = {}) {
  const receiver = await httpReceiver();
  const team = await createTeam({
    ...options,
    timing: { heartbeat: "500ms", burst: "50ms", ...options.timing },
    config: { alerts: [{ type: "webhook", url: receiver.url }], http: { port: 0 } },
  });
  const { alerts } = receiver;
  return {
    ...team,
    receiver,
    alerts,
    /** Waits until the last health alert on a topic is in this state, and returns its message. */
    async alerted(topic: string, state: "opened" | "closed") {
      const last = () => alerts("health").findLast(({ data }) => data.topic === topic);
      await expect.poll(() => last()?.state, { message: topic }).toBe(state);
      return last().data.message;
    },
  };
}

/** The statuses of /healthz and /readyz. */
export async function probes(daemon) {
  const { url } = await daemon.logged(/^listening$/);
  return Promise.all(["/healthz", "/readyz"].map(async (path) => (await fetch(new URL(path, url))).status));
}
