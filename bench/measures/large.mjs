// A large schema in the daemon's own bare clone, against a small one. Its measures share it, as it is slow to make.
import { amount, atMost, duration, times } from "../rows.mjs";
import { changeGroup } from "../schema.mjs";
import { withSite } from "../site.mjs";
import { filesCommitted, median, tipOf } from "../timing.mjs";
import { medianDriftCheck } from "./drift.mjs";
import { medianLatency } from "./latency.mjs";

const GROUPS_PER_ROUND = 50;
const LOOK_EVERY_MS = 250;

const megabytes = (value) => `${amount(value)} MB`;

/** Samples the daemon's memory until the returned function is called. */
function watchMemory(daemon) {
  const samples = [];
  const timer = setInterval(() => daemon.megabytes().then((value) => samples.push(value)), LOOK_EVERY_MS);
  return () => {
    clearInterval(timer);
    return samples;
  };
}

async function makeChanges(site, project, count) {
  const groups = Math.min(GROUPS_PER_ROUND, site.groups);
  for (let round = 0, made = 0; made < count; round++) {
    const changed = Array.from({ length: groups }, (_, index) => (round * groups + index) % site.groups);
    const statements = changed.flatMap((group) => changeGroup(group, 100 + round));
    const tip = tipOf(project);
    await site.run(statements);
    await filesCommitted(project, tip, statements.length);
    made += statements.length;
  }
}

async function measureSmall(site) {
  const project = await site.project({ bare: true, installed: true });
  const daemon = await project.start();
  const latency = await medianLatency(site, project);
  await daemon.stop();
  return { objects: site.objects, latency, drift: await medianDriftCheck(site, project, 1) };
}

async function measureLarge(site, changes) {
  // A reconcile lists every object, which the peak has to include.
  const project = await site.project({ bare: true, installed: true, timing: { reconcile: "1m" } });
  const daemon = await project.start();
  const latency = await medianLatency(site, project);
  const stopWatching = watchMemory(daemon);
  await makeChanges(site, project, changes);
  const memory = stopWatching();
  await daemon.stop();
  const drift = await medianDriftCheck(site, project, 50);
  return { objects: site.objects, latency, memory, peak: await daemon.peakMegabytes(), drift };
}

export async function large({ openServer, size }) {
  const changes = size(10_000);
  const small = await withSite(openServer, 500, measureSmall);
  const big = await withSite(openServer, size(50_000), (site) => measureLarge(site, changes));
  const objects = `${amount(big.objects)} objects`;
  const quarter = Math.ceil(big.memory.length / 4);
  const [early, late] = [median(big.memory.slice(0, quarter)), median(big.memory.slice(-quarter))];
  return [
    {
      measure: `DDL to branch, ${objects} in a bare clone, against ${small.objects}`,
      figures: `${duration(big.latency)}; ${duration(small.latency)}`,
      ...atMost(1.5, big.latency / small.latency, times),
    },
    {
      measure: `drift check after one change, ${objects} and 50 branches, against ${small.objects} and 1`,
      figures: `${duration(big.drift)}; ${duration(small.drift)}`,
      ...atMost(3, big.drift / small.drift, times),
    },
    {
      measure: `memory at ${objects}`,
      figures: "the peak, with the first import and reconciles",
      ...atMost(300, big.peak, megabytes),
    },
    {
      measure: `memory over ${amount(changes)} changes, last quarter against first`,
      figures: `${megabytes(late)}; ${megabytes(early)}`,
      ...atMost(1.1, late / early, times),
    },
  ];
}
