import { inputsOf, withInputs } from "../../base/report.ts";
import {
  type ScaleUp,
  scaleUpFit,
  type ScaleUpOptions,
} from "../../families/extraction/scale_up.ts";
import { scaleUpReport } from "../../families/extraction/scale_up_report.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { restore } from "../rebuild.ts";
import { presentable } from "./present.ts";

/**
 * Predicts a Sovová fit's curve in another vessel, with its confidence band, and the flow, time and
 * solvent that a given recovery takes.
 *
 * @throws {InputError} If the fit is of another model, or the recovery cannot be reached.
 */
export function scaleUp(result: FitResult, options: ScaleUpOptions): ScaleUp {
  const scaled = scaleUpFit(restore(result, "scale up"), options);
  return presentable(withInputs(scaled, inputsOf(result)), () => scaleUpReport(scaled));
}
