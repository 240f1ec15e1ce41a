/** The reports of the questions that are asked of spectra. */
import type { Layer } from "../../base/chart.ts";
import type { Report, Section } from "../../base/report.ts";
import { counted, formatNumber } from "../../base/text.ts";
import type { SpectraDiagnosis } from "../../families/spectra/diagnose.ts";
import type { SpectraExperiment } from "../../families/spectra/experiment.ts";
import { type Spectra, wavelengthAxis } from "../../families/spectra/spectra.ts";
import type { SpectraVariances, VarianceEstimate } from "../../families/spectra/variances.ts";
import type { WavelengthScan } from "../../families/spectra/wavelengths.ts";
import type { MatrixResult } from "../../fit/result/result.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { matrixChart } from "../../report/fit_charts.ts";
import { matrixTable } from "../../report/fit_tables.ts";

function pictureOf(spectra: Spectra, picture: "rows" | "map", title: string): Section {
  const matrix: MatrixResult = {
    name: "spectra",
    value: { label: "Absorbance" },
    x: { label: "Time", unit: spectra.timeUnit, values: spectra.times },
    columns: { ...wavelengthAxis(spectra), values: spectra.wavelengths },
    rows: spectra.rows,
    picture,
  };
  return { kind: "chart", chart: matrixChart(matrix, title)!, detail: picture === "map" };
}

function extentOf(values: number[], noun: string, unit = ""): string {
  const ends = [values[0], values[values.length - 1]].map((value) => formatNumber(value, 6));
  return `${counted(values.length, noun)} from ${ends.join(" to ")} ${unit}`.trim();
}

/** A diagnosis as a report. */
export function diagnosisReport(
  { singularValues, explained, noise, noiseFloor, rank, ...diagnosis }: SpectraDiagnosis,
  { name, file, raw, spectra }: SpectraExperiment,
): Report {
  const { scores, loadings, equivalency, warnings } = diagnosis;
  const shown = singularValues.slice(0, Math.max(rank + 3, 6));
  const drawn = singularValues.slice(0, Math.max(2 * rank, 15)).filter((value) => value > 0);
  const lines = [
    `${extentOf(spectra.times, "time", spectra.timeUnit)}, ` +
    extentOf(spectra.wavelengths, "wavelength", spectra.wavelengthUnit),
    `${counted(rank, "component")} above the noise, which is ${formatNumber(noise, 3)} per reading`,
    ...equivalency ? [equivalency.advice] : [],
  ];
  const layers: Layer[] = [
    { kind: "rule", name: "noise floor", axis: "y", value: noiseFloor },
    { kind: "points", name: "singular value", x: drawn.map((_, k) => k + 1), y: drawn },
  ];
  const axes = { x: { label: "Component" }, y: { label: "Singular value", log: true } };
  const { nullSpace = [], species } = equivalency ?? {};
  return {
    title: `Spectra of ${name ?? file ?? "the table"}`,
    sections: [
      { kind: "text", lines },
      {
        kind: "table",
        title: "Singular values",
        columns: ["Component", "Value", "Over noise floor", "Explained (%)"],
        digits: [3, 5, 3, 3],
        rows: shown.map((value, k) => [k + 1, value, value / noiseFloor || 0, 100 * explained[k]]),
      },
      ...nullSpace.length === 0 ? [] : [{
        kind: "table" as const,
        title: "Combinations of concentrations that are always zero",
        columns: species ?? nullSpace[0].map((_, k) => `Species ${k + 1}`),
        rows: nullSpace.map((vector) => vector.map((value) => Number(value.toFixed(6)) + 0)),
      }],
      { kind: "warnings", warnings },
      ...raw === spectra
        ? []
        : [{ ...pictureOf(raw, "rows", "Before preprocessing"), detail: true }],
      pictureOf(spectra, "rows", "Spectra over time"),
      pictureOf(spectra, "map", "All readings"),
      { kind: "chart", chart: { kind: "plot", title: "Singular values", ...axes, layers } },
      ...[scores, loadings].flatMap((matrix): Section[] => [
        {
          kind: "chart",
          chart: matrixChart(matrix, `Principal components, ${matrix.name}`)!,
          detail: true,
        },
        { ...matrixTable(matrix, ""), detail: true },
      ]),
    ],
  };
}

/** A scan of wavelengths as a report. */
export function scanReport({ correlations, subsets, warnings }: WavelengthScan): Report {
  const keys = Object.entries(subsets[0].parameters)
    .flatMap(([key, { state }]) => state === "fixed" ? [] : key);
  const fits = correlations.map(({ name }) =>
    `Lack of fit${correlations.length > 1 ? `, ${name}` : ""} (%)`
  );
  return {
    title: "Wavelength selection",
    sections: [
      {
        kind: "table",
        title: "Fits to the wavelengths that reach a correlation",
        columns: ["Correlation", "Kept", ...fits, ...keys.flatMap((key) => [key, "±"])],
        digits: [4, 7, ...fits.map(() => 5), ...keys.flatMap(() => [5, 2])],
        rows: subsets.map(({ threshold, wavelengths, lackOfFit, parameters }) => [
          threshold ?? "all",
          sum(wavelengths.map(({ length }) => length)),
          ...fits.map((_, e) => lackOfFit[e] ?? null),
          ...keys.flatMap((
            key,
          ) => [parameters[key]?.value ?? null, parameters[key]?.stdError ?? null]),
        ]),
      },
      { kind: "warnings", warnings },
      {
        kind: "chart",
        chart: {
          kind: "plot",
          title: "Highest correlation with a concentration",
          x: correlations[0].x,
          y: { label: "Correlation" },
          layers: correlations.map(({ name, x, values: y }) => ({
            kind: "line",
            name,
            x: x.values,
            y,
          })),
        },
      },
      ...correlations.map(({ name, x, values }): Section => {
        const rows = values.map((value) => [value]), value = { label: "" };
        const matrix = { name: "correlations", value, x, columns: ["Correlation"], rows };
        return { ...matrixTable(matrix, name), detail: true };
      }),
    ],
  };
}

/** Estimated variances as a report. */
export function varianceReport(
  { experiments, parameters, scan = [], warnings }: VarianceEstimate,
): Report {
  const names = [...new Set(experiments.flatMap(({ variances }) => Object.keys(variances)))];
  const cells = ({ variances }: SpectraVariances): (number | null)[] =>
    names.map((name) => variances[name] ?? null);
  const keys = Object.keys(parameters);
  const scanned = scan.length < 2 ? [] : scan.flatMap((row) =>
    row.experiments.map((
      one,
    ) => [one.name, ...cells(one), ...Object.values(row.parameters), row.objective])
  );
  return {
    title: "Variances of the spectra",
    sections: [
      {
        kind: "table",
        title: "Variances",
        columns: ["Experiment", "Method", "Worst case", ...names],
        rows: experiments.map((one) => [one.name, one.method, one.worstCase, ...cells(one)]),
        digits: [0, 0, 4, ...names.map(() => 4)],
      },
      {
        kind: "table",
        title: "Best fit with them",
        columns: ["Name", "Value"],
        rows: Object.entries(parameters),
      },
      ...scanned.length === 0 ? [] : [{
        kind: "table" as const,
        title: "Scan of the device variance",
        columns: ["Experiment", ...names, ...keys, "Objective"],
        rows: scanned,
      }],
      { kind: "warnings", warnings },
    ],
  };
}
