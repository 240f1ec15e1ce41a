/** The curves of experiments with spectra, which the engine gives their bands. */
import type { Predictor, ProjectedCurves } from "../../fit/model.ts";
import { extent, linspace } from "../../numeric/stats/statistics.ts";
import type { SpectraRun } from "./member.ts";

const CURVE_POINTS = 121;

/** A predictor of one experiment, whose `count` values start at `first` among those of its block. */
function within(own: Predictor, first: number, count: number): Predictor {
  const part = <List extends Float64Array | Uint8Array>(list: List): List =>
    list.subarray(first, first + count) as List;
  return {
    predict: (values, out) => own.predict(part(values), out),
    differentiate(values, wanted, out, jacobian): void {
      const slopes = jacobian.fill(0).subarray(first * out.length);
      own.differentiate!(part(values), part(wanted), out, slopes);
    },
  };
}

/** The curves of any other measurements, which their series refer to, then the concentrations. */
function curvesOf(
  { series, absorbing, silent, predictor, spectra, unit }: SpectraRun,
): Omit<ProjectedCurves, "experiment">[] {
  const concentrations = (names: string[], own: Predictor): Omit<ProjectedCurves, "experiment"> => {
    return { names: names.map((name) => ({ name, unit })), x: spectra.times, predictor: own };
  };
  const all = [concentrations(absorbing, predictor)];
  if (silent.names.length > 0) all.push(concentrations(silent.names, silent.predictor()));
  if (!series?.curves) return all;
  const [, last] = extent(series.series.flatMap(({ x }) => extent(x)));
  const x = linspace(series.curves.from!, last, CURVE_POINTS);
  return [{ names: series.curves.names, x, predictor: series.curves.at(x) }, ...all];
}

/** The curves of the experiments of one block, as functions of the block's values. */
export function profileCurves(members: SpectraRun[]): ProjectedCurves[] {
  let end = 0;
  return members.flatMap((member, experiment) => {
    const count = member.run.keys.length, first = (end += count) - count;
    return curvesOf(member).map((own) => {
      return { ...own, experiment, predictor: within(own.predictor, first, count) };
    });
  });
}
