// A full export and commit into an empty repository, by orascribe and by the two baselines.
import { baseline, flushDisks, git, orascribe } from "../programs.mjs";
import { amount, atLeast, atMost, duration, times } from "../rows.mjs";
import { withSite } from "../site.mjs";
import { msOf } from "../timing.mjs";

const TOOLS = {
  ours: (project) => orascribe(["export", "--commit"], project),
  adt: ({ repository, env }) => baseline("adt", { cwd: repository, env }),
  opy: ({ repository, env }) => baseline("opy", { cwd: repository, env }),
};

async function exportWithEach(site) {
  const costs = {};
  for (const [name, tool] of Object.entries(TOOLS)) {
    const project = await site.project();
    await flushDisks();
    const before = await site.server.counts();
    const ms = await msOf(() => tool(project));
    const after = await site.server.counts();
    const files = (await git(project.repository, "ls-tree", "-r", "--name-only", "HEAD")).split("\n").length;
    if (files < site.objects) throw new Error(`${name} committed ${files} files for ${site.objects} objects.`);
    costs[name] = { ms, roundTrips: after && after.roundTrips - before.roundTrips };
  }
  return costs;
}

export function roundTrips({ openServer, size }) {
  return withSite(openServer, size(3000), async (site) => {
    const costs = await exportWithEach(site);
    const [ours, adt, opy] = Object.values(costs).map((cost) => (cost.roundTrips * 500) / site.objects);
    return [
      {
        measure: `round trips of a full export, for 500 of ${amount(site.objects)} objects`,
        figures: `ADT's way ${amount(adt)} (${times(adt / ours)}), OPY's way ${amount(opy)} (${times(opy / ours)})`,
        ...atMost(25, ours),
      },
    ];
  });
}

export function fullExport({ openServer, size, delays }) {
  return withSite(openServer, size(5000), async (site) => {
    async function row(label, judge) {
      const { ours, adt, opy } = await exportWithEach(site);
      return {
        measure: `full export and commit of ${amount(site.objects)} objects${label}: speed against ADT's way`,
        figures: `${duration(ours.ms)}; ADT's way ${duration(adt.ms)}, OPY's way ${duration(opy.ms)} (${times(opy.ms / ours.ms)})`,
        ...judge(adt.ms / ours.ms),
      };
    }
    const withTarget = (ratio) => atLeast(15, ratio, times);
    if (!site.server.isSandbox) return [await row("", withTarget)];

    // Whoever came first would pay for the sandbox's code being compiled.
    await exportWithEach(site);
    const undelayed = await row(", no delays", (ratio) => ({ result: times(ratio) }));
    await site.server.setDelays(delays);
    return [await row(", with delays", withTarget), undelayed];
  });
}
