import pino from "pino";
import { expect, test } from "vitest";
import { DeletionGuard } from "../../src/capture/commit/deletion-guard.js";
import { Health } from "../../src/capture/health.js";

const keys = Array.from({ length: 10 }, (_, n) => ({ schema: "HR", type: "PROCEDURE", name: `P${n}` }));

test.each([
  ["were dropped", ["old", undefined], 10],
  ["came and went within one batch", [undefined, "new", undefined], 0],
  ["were dropped, made with a text that the journal lacks, and dropped again", ["old", undefined, undefined], 10],
])("deletions are held for objects that the mirror would lose: ten that %s", async (_, texts, held) => {
  const mirror = { files: async () => undefined, objects: async () => (texts[0] ? keys.map((key) => ({ key })) : []) };
  const guard = new DeletionGuard(undefined, mirror, "dev", new Health(pino({ enabled: false })));
  const changes = keys.flatMap((key) =>
    texts.slice(1).map((after, n) => ({ key, before: texts[n], after, causes: [] })),
  );

  expect((await guard.hold(changes, keys)).size).toBe(held);
});
