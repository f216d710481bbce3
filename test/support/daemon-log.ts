import { expect } from "vitest";

/** A daemon's log, parsed. `written` gives all that it has written so far. */
export function daemonLog(written: () => string) {
  const logs = () =>
    written()
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line));
  const matching = (pattern: RegExp) => logs().filter(({ msg }) => pattern.test(msg));
  return {
    logs,
    matching,
    /** Waits for the `count`th line whose message matches, and returns it. */
    async logged(pattern: RegExp, count = 1) {
      await expect.poll(() => (matching(pattern).length >= count ? pattern : written())).toBe(pattern);
      return matching(pattern)[count - 1];
    },
  };
}
