import { expect, test } from "vitest";
import { runInProcess } from "../support/in-process.js";
import { httpReceiver, smtpReceiver } from "../support/receivers.js";
import { savedConfig } from "./setup.js";

const alertsTest = (alerts) => runInProcess(["alerts", "test", "--config", savedConfig({ alerts })]);

test("sends a sample to every channel, whatever its filter, with no database password", async () => {
  const [http, smtp] = await Promise.all([httpReceiver(), smtpReceiver()]);
  const alerts = [{ type: "webhook", url: http.url, events: ["commit"], name: "cache" }, smtp.channel];
  expect(await alertsTest(alerts)).toMatchObject({ stdout: "cache: sent\nalerts[1] (email): sent\n", status: 0 });
  expect(http.requests).toMatchObject([{ json: { data: { test: true } } }]);
  expect(smtp.mails).toMatchObject([{ headers: { subject: "[orascribe] Test alert from orascribe" } }]);
});

test("says which channel failed and why, tries the others, and exits with 2", async () => {
  const [refusing, working] = await Promise.all([httpReceiver({ answer: 401 }), httpReceiver({ answer: 202 })]);
  const { stdout, status } = await alertsTest([refusing, working].map(({ url }) => ({ type: "teams", url })));
  expect(stdout).toMatch(/^alerts\[0\] \(teams\): failed\. .*HTTP 401\. Check .*\nalerts\[1\] \(teams\): sent\n$/);
  expect(status).toBe(2);
});

test("a config without channels is an error", async () => {
  expect(await alertsTest([])).toMatchObject({ status: 2, stderr: expect.stringContaining("has no alert channels") });
});
