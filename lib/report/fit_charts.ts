/** The pictures of a fit. */
import type { Chart, Layer, Plot } from "../base/chart.ts";
import { formatNumber } from "../base/text.ts";
import type {
  CurveResult,
  ExperimentResult,
  FitResult,
  MatrixResult,
  SeriesResult,
} from "../fit/result/result.ts";

/** How many rows of a matrix are drawn as lines. */
const ROWS_DRAWN = 8;

/** Values in different units cannot share an axis, so each unit gets a plot. */
function plotsByUnit(
  { series, x, quantity }: ExperimentResult,
  title: string,
  label: string | undefined,
  layers: (members: SeriesResult[]) => Layer[],
): Plot[] {
  const units = [...new Set(series.map(({ unit }) => unit))];
  return units.map((unit) => {
    const members = series.filter((one) => one.unit === unit);
    const own = units.length > 1 && members.length === 1 ? members[0].name : quantity;
    return { kind: "plot", title, x, y: { label: label ?? own, unit }, layers: layers(members) };
  });
}

/** An experiment's data with the fitted curves and their confidence bands. */
export function dataPlots(experiment: ExperimentResult): Plot[] {
  return plotsByUnit(experiment, experiment.name, undefined, (members) => {
    const curves = [...new Set(members.flatMap(({ curve }) => curve ?? []))]
      .filter((c) => experiment.curves[c]).map((c) => {
        return { ...experiment.curves[c], group: members.findIndex(({ curve }) => curve === c) };
      });
    const single = curves.length === 1;
    return [
      ...curves.flatMap(({ x, band, group }): Layer[] =>
        band ? [{ kind: "band", name: single ? "95% band" : undefined, group, x, ...band }] : []
      ),
      ...curves.map(({ x, fitted, group }): Layer => {
        return { kind: "line", name: single ? "fit" : undefined, group, x, y: fitted };
      }),
      ...members.flatMap(({ name, x, observed, fitted, curve, deviations }, group): Layer[] => [
        ...experiment.curves[curve ?? -1] ? [] : [{
          kind: "points" as const,
          name: `${name}, fitted`,
          group: group + members.length,
          x,
          y: fitted,
        }],
        { kind: "points", name, group, x, y: observed, ...deviations && { errors: deviations } },
      ]),
    ];
  });
}

/** The prediction band of the one curve that some series have in common, about that curve. */
function residualBand({ curves }: ExperimentResult, members: SeriesResult[]): Layer[] {
  const [c, ...others] = new Set(members.map(({ curve }) => curve));
  const { x, fitted, predictionBand: band } = curves[c ?? -1] ?? {};
  if (!band || others.length > 0) return [];
  const [low, high] = [band.low, band.high].map((edge) =>
    edge.map((y, i) => y === null ? null : y - fitted[i]!)
  );
  return [{ kind: "band", name: "95% prediction band", group: 0, x, low, high }];
}

/** An experiment's residuals, measured less fitted. */
export function residualPlots(experiment: ExperimentResult): Plot[] {
  return plotsByUnit(
    experiment,
    `${experiment.name}, residuals`,
    "measured − fitted",
    (members) => [
      ...residualBand(experiment, members),
      { kind: "rule", axis: "y", value: 0 },
      ...members.map(({ name, x, observed, fitted }, group): Layer => {
        return { kind: "points", name, group, x, y: observed.map((y, i) => y - fitted[i]) };
      }),
    ],
  );
}

/** The picture of a matrix, if it asks for one. Concentrations get the bands of their `curves`. */
export function matrixChart(
  matrix: MatrixResult,
  title: string,
  curves: CurveResult[] = [],
): Chart | undefined {
  const { picture, x, columns, rows, value } = matrix;
  if (Array.isArray(columns)) {
    const bands = columns.flatMap((name, group): Layer[] => {
      const curve = matrix.name === "concentrations" && curves.find((one) => one.name === name);
      return curve && curve.band ? [{ kind: "band", group, x: curve.x, ...curve.band }] : [];
    });
    const lines = columns.map((name, j): Layer => ({
      kind: "line",
      name,
      group: j,
      x: x.values,
      y: rows.map((row) => row[j]),
    }));
    return picture && { kind: "plot", title, x, y: value, layers: [...bands, ...lines] };
  }
  if (picture === "map") return { kind: "map", title, x: columns, y: x, value, rows };
  // Most of the change in a run comes early, so the rows are taken closer together there.
  const drawn = new Set(
    Array.from(
      { length: ROWS_DRAWN },
      (_, i) => Math.round((rows.length - 1) * (i / (ROWS_DRAWN - 1)) ** 2),
    ),
  );
  const layers = [...drawn].map((i): Layer => {
    const name = `${x.label} ${formatNumber(x.values[i], 3)} ${x.unit ?? ""}`.trim();
    return { kind: "line", name, x: columns.values, y: rows[i] };
  });
  return picture && { kind: "plot", title, x: columns, y: value, layers };
}

/** Each parameter's profile against the level at which its interval ends. */
export function profilePlots({ profiles = {}, parameters, units }: FitResult): Plot[] {
  return Object.entries(profiles).map(([key, { values, objective, limit }]) => ({
    kind: "plot",
    title: `Profile of ${key}`,
    x: {
      label: key,
      unit: parameters[key].unit,
      log: values[0] > 0 && values.at(-1)! > 30 * values[0],
    },
    y: { label: "objective", unit: units.objective },
    layers: [
      { kind: "rule", name: "95% limit", axis: "y", value: limit },
      { kind: "line", name: "profile", group: 0, x: values, y: objective },
    ],
  }));
}
