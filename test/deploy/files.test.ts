import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { loadConfig } from "../../src/config/load.js";
import { orascribe } from "../support/command.js";
import { connectAs, firstValue, testSandbox } from "../support/sandbox.js";
import { createTeam } from "../support/team.js";
import { tempFolder } from "../support/temp.js";

const pathOf = (file: string) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const read = (file: string) => readFileSync(pathOf(file), "utf8");
const manifests = (file: string) => parseAllDocuments(read(`deploy/kubernetes/${file}`)).map((each) => each.toJS());
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, found]) => found);
const rules = parse(read("deploy/prometheus/rules.yaml")).groups.flatMap((group) => group.rules);

test("the compose config loads with the daemon's variables, none of which has a default", async () => {
  const { services } = parse(read("deploy/compose.yaml"), { merge: true });
  const env = Object.fromEntries(Object.keys(services.orascribe.environment).map((name) => [name, "value"]));

  const { http } = await loadConfig(pathOf("deploy/compose/orascribe.yaml"), env);

  expect(services.orascribe.ports).toEqual([`127.0.0.1:${http.port}:${http.port}`]);
  expect(read("Dockerfile")).toContain(`http://127.0.0.1:${http.port}/healthz`);
  for (const { environment } of Object.values(services)) {
    for (const value of Object.values(environment)) expect(value).toMatch(/^\$\{\w+:\?/);
  }
});

test("the compose accounts let each developer work in HR, and show no password", async () => {
  const sandbox = await testSandbox();
  const cwd = tempFolder();
  const config = read("deploy/compose/orascribe.yaml").replace("oracle:1521/FREEPDB1", sandbox.connect);
  writeFileSync(join(cwd, "orascribe.yaml"), config.replace("mode: thick", "mode: thin"));

  const { status, stdout, stderr } = await orascribe(["sql", pathOf("deploy/compose/accounts.sql"), "--as", "system"], {
    cwd,
    env: { ORASCRIBE_PASSWORD: "oracle" },
    input: "first-s3cret\nsecond-s3cret\n",
  });

  expect(status, stderr).toBe(0);
  expect(stdout + stderr).not.toContain("s3cret");
  await (await connectAs(sandbox, "dev_a[hr]", "first-s3cret")).execute("CREATE VIEW v AS SELECT code FROM countries");
  expect(await firstValue(await connectAs(sandbox, "dev_b[hr]", "second-s3cret"), "SELECT code FROM v")).toBe("NZ");
});

test("the Kubernetes config loads with the documented secret, and fits the pod", async () => {
  const [{ data }] = manifests("config.yaml");
  const [{ ports, volumeMounts }] = manifests("daemon.yaml")[0].spec.template.spec.containers;
  const mountOf = (volume: string) => volumeMounts.find(({ name }) => name === volume).mountPath;
  const folder = tempFolder();
  for (const key of matches(read("docs/operations.md"), /--from-(?:file|literal)=([\w-]+)/g)) {
    writeFileSync(join(folder, key), "value");
  }
  writeFileSync(join(folder, "orascribe.yaml"), data["orascribe.yaml"].replaceAll(mountOf("secrets"), folder));

  const config = await loadConfig(join(folder, "orascribe.yaml"), {});

  expect(config.http.port).toBe(ports[0].containerPort);
  expect(config.repository.path).toBe(`${mountOf("clone")}/repository.git`);
  expect(config.databases.map(({ name }) => name)).toContain(data["page-database"]);
});

test("the daemon exposes every metric that the rules and the page's proxy read", async () => {
  const team = await createTeam({ config: { http: { port: 0 } } });
  const { page } = await (await team.startInProcess()).logged(/^ready$/);
  await team.asDevA("CREATE VIEW pay AS SELECT 1 AS n FROM dual;");
  const metrics = async () => (await fetch(new URL("metrics", page))).text();
  const used = rules.flatMap(({ expr }) => matches(expr, /(orascribe_\w+)/g));
  const [{ data }] = manifests("page.yaml");
  const [activeLine] = matches(data["haproxy.cfg"], /expect string (".*")/g);

  expect(used.length).toBeGreaterThan(10);
  await expect.poll(async () => matches(await metrics(), /^(\w+)/gm)).toEqual(expect.arrayContaining(used));
  expect(await metrics()).toContain(JSON.parse(activeLine).replace(/\$\{PAGE_DATABASE\}/, "dev"));
});

test("each Prometheus alert has a runbook section and a unit test", () => {
  const names = rules.map(({ alert }) => alert).sort();
  const tested = matches(read("deploy/prometheus/rules.test.yaml"), /^ +- alertname: (\w+)/gm);

  expect(matches(read("docs/runbook.md"), /^### (\w+)/gm).sort()).toEqual(names);
  expect([...new Set(tested)].sort()).toEqual(names);
});
