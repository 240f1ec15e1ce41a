/** Works out which noise applies to which series, from the option and the data. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { quote, suggest } from "../../base/text.ts";
import type { Problem, Series, SeriesBlock } from "../model.ts";
import type { FitSettings, NoiseName, SeriesNoise } from "../options.ts";

/** The option `noise`, once `"auto"` has been settled. */
export type ChosenNoise = Exclude<FitSettings["noise"], "auto">;

/** The names that a key of a by-series `noise` may use for a series: its own, or its curve's. */
function namesOf(block: SeriesBlock, { name, curve }: Series): string[] {
  return [name, ...curve === undefined || !block.curves ? [] : [block.curves.names[curve].name]];
}

/** The key of a by-series `noise` that applies to a series, if any does. */
export function keyFor(
  noise: Record<string, SeriesNoise>,
  block: SeriesBlock,
  series: Series,
): string | undefined {
  return namesOf(block, series).find((name) => Object.hasOwn(noise, name));
}

/** The noise of one series. Those that a by-series `noise` does not list have common noise. */
export function noiseOfSeries(noise: ChosenNoise, block: SeriesBlock, series: Series): NoiseName {
  if (typeof noise === "string") return noise;
  const key = keyFor(noise, block, series);
  return key === undefined ? "common" : noise[key];
}

/** @throws {InputError} If the options do not suit the data or each other. */
export function chooseNoise({ blocks }: Problem, { loss, noise }: FitSettings): ChosenNoise {
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot use option ${optionName(key)}: ${cause}`, { key });
  };
  const projected = blocks.find((block) => block.kind === "projected");
  if (projected) {
    const cause = `it does not apply to ${projected.experiments[0].quantity.toLowerCase()} data`;
    if (loss !== "absolute") refuse("loss", cause);
    return noise === "auto" || noise === "common" ? "common" : refuse("noise", cause);
  }
  const own = blocks as SeriesBlock[];
  if (noise === "auto") {
    const isWeighed = own.some(({ series }) =>
      series.some(({ variance }) => variance !== undefined)
    );
    return own.every(({ cumulative }) => cumulative) && !isWeighed ? "cumulative" : "common";
  }
  if (typeof noise === "object") {
    const names = new Set(
      own.flatMap((block) => block.series.flatMap((one) => namesOf(block, one))),
    );
    const unknown = Object.keys(noise).find((key) => !names.has(key));
    if (unknown !== undefined) {
      refuse("noise", `no series is named ${quote(unknown)}${suggest(unknown, names)}`);
    }
  }
  const isLeastSquares = ["common", "series", "cumulative", "given"].includes(noise as string);
  if (loss !== "absolute" && !isLeastSquares) {
    refuse("loss", `${quote(loss)} does not go with this ${optionName("noise")}; choose one`);
  }
  return noise;
}
