import type { Layer, Plot } from "../base/chart.ts";
import type { Report, Section, TableSection } from "../base/report.ts";
import { counted, titled } from "../base/text.ts";
import type { Marginal, Posterior } from "../fit/bayes/posterior.ts";
import { extent } from "../numeric/stats/statistics.ts";

/** The terminal shows the densities of this many quantities, and a page those of this many. */
const FEW = 4;
const MANY = 24;
const BINS = 30;

function marginalTable(title: string, marginals: Record<string, Marginal>): TableSection {
  return {
    kind: "table",
    title,
    columns: ["Name", "Mean", "Std. dev.", "95% from", "to", "Unit", "R-hat", "Effective", "Prior"],
    digits: [0, 4, 2, 4, 4, 0, 4, 6],
    rows: Object.entries(marginals).map(([name, one]) => [
      name,
      one.mean,
      one.sd,
      ...one.interval,
      one.unit,
      one.rhat,
      one.effectiveSamples,
      one.prior ?? "",
    ]),
  };
}

function densityPlot(name: string, { samples, interval, unit }: Marginal): Plot {
  const [least, most] = extent(samples), margin = (interval[1] - interval[0]) / 2;
  const low = Math.max(least, interval[0] - margin);
  const width = (Math.min(most, interval[1] + margin) - low) / BINS || 1;
  const counts = new Float64Array(BINS);
  for (const value of samples) {
    counts[Math.floor((value - low) / width)] += 1 / samples.length / width;
  }
  const x = [...counts.keys()].flatMap((i) => [low + i * width, low + (i + 1) * width]);
  const y = [...counts].flatMap((count) => [count, count]);
  return {
    kind: "plot",
    title: `Posterior of ${name}`,
    x: { label: name, unit },
    y: { label: "density" },
    layers: [
      { kind: "line", group: 0, x: [low, ...x, x.at(-1)!], y: [0, ...y, 0] },
      ...interval.map((value, i): Layer => {
        return {
          kind: "rule",
          name: i === 0 ? "95% interval" : undefined,
          group: 1,
          axis: "x",
          value,
        };
      }),
    ],
  };
}

function tracePlot(name: string, { samples, unit }: Marginal, chains: number): Plot {
  const length = samples.length / chains, stride = Math.ceil(length / 250);
  const x = Array.from({ length: Math.floor(length / stride) }, (_, i) => i * stride);
  const layers = Array.from({ length: Math.min(chains, 8) }, (_, c): Layer => {
    return { kind: "points", name: `chain ${c + 1}`, x, y: x.map((i) => samples[c * length + i]) };
  });
  return {
    kind: "plot",
    title: `Chains of ${name}`,
    x: { label: "sample" },
    y: { label: name, unit },
    layers,
  };
}

/** All that there is to say about a posterior. */
export function posteriorReport(posterior: Posterior): Report {
  const { parameters, noise, derived, divergences, sampler: { chains, warmup } } = posterior;
  const all = [...Object.entries(parameters), ...Object.entries(noise)], { samples } = all[0][1];
  const tables = [
    marginalTable("Parameters", parameters),
    marginalTable("Noise", noise),
    marginalTable("Derived quantities", derived),
  ];
  const summary = `${counted(samples.length, "sample")} from ${counted(chains, "chain")}, after ` +
    `${warmup} of warm-up in each; ${counted(divergences, "divergence")}`;
  return {
    title: `${posterior.title} posterior`,
    sections: [
      { kind: "text", lines: [summary, posterior.noiseDescription ?? []].flat() },
      ...tables.filter(({ rows }) => rows.length > 0),
      { kind: "warnings", warnings: posterior.warnings },
      ...all.slice(0, MANY).flatMap(([name, marginal], i): Section[] => [
        { kind: "chart", chart: densityPlot(name, marginal), detail: i >= FEW },
        { kind: "chart", chart: tracePlot(name, marginal, chains), detail: true },
      ]),
      {
        kind: "table",
        title: "Samples",
        columns: ["chain", ...all.map(([name, { unit }]) => titled(name, unit))],
        rows: samples.map((_, i) => [
          1 + Math.floor(i * chains / samples.length),
          ...all.map(([, marginal]) => marginal.samples[i]),
        ]),
        data: true,
        detail: true,
      },
    ],
  };
}
