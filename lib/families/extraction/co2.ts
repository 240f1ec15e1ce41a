import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { conditionSchema } from "./conditions.ts";
import { CRITICAL, densityAt, meltingPressure, saturationAt, TRIPLE } from "./span_wagner.ts";

const HOTTEST = 1100;
const HIGHEST_PRESSURE = 800e6;

/** A state in K and Pa, as a chemist would say it. */
export function describeState(temperature: number, pressure: number): string {
  return `${formatNumber(temperature - 273.15)} °C and ${formatNumber(pressure / 1e5)} bar`;
}

/**
 * The density of CO₂ in kg/m³, at a temperature in K and a pressure in Pa.
 *
 * @throws {InputError} If CO₂ is not a single fluid there, or the equation does not reach so far.
 */
export function fluidDensity(temperature: number, pressure: number): number {
  const refuse = (key: string, cause: string): never => {
    const state = describeState(temperature, pressure);
    throw new InputError(`Cannot find the density of CO₂ at ${state}: ${cause}`, { key });
  };
  if (temperature < TRIPLE.temperature || temperature > HOTTEST) {
    refuse("temperature", "the equation of state holds from -56.558 to 826.85 °C");
  }
  if (pressure > HIGHEST_PRESSURE) refuse("pressure", "the equation of state holds up to 8000 bar");
  if (pressure > meltingPressure(temperature)) refuse("pressure", "it is solid there");
  if (
    temperature < CRITICAL.temperature &&
    Math.abs(pressure / saturationAt(temperature).pressure - 1) < 1e-4
  ) refuse("pressure", "that is its boiling point, so it may be liquid or gas");
  return densityAt(temperature, pressure);
}

/** What to know about extracting at a temperature in K and a pressure in Pa. */
export function stateWarnings(temperature: number, pressure: number): Warning[] {
  const warnings: Warning[] = [];
  const state = describeState(temperature, pressure);
  if (temperature < CRITICAL.temperature || pressure < CRITICAL.pressure) {
    const liquid = temperature < CRITICAL.temperature &&
      pressure > saturationAt(temperature).pressure;
    warnings.push({
      code: "not-supercritical",
      message: `At ${state} CO₂ is a ${liquid ? "liquid" : "gas"}, not supercritical (above ` +
        "30.98 °C and 73.77 bar). If that is not what you ran, check the units of both.",
    });
  }
  const [hotter, denser] = [temperature / CRITICAL.temperature, pressure / CRITICAL.pressure];
  if (Math.abs(hotter - 1) < 0.035 && denser > 0.9 && denser < 1.25) {
    const [cold, hot] = [-0.5, 0.5].map((shift) => densityAt(temperature + shift, pressure));
    warnings.push({
      code: "near-critical",
      message: `${state} is near the critical point of CO₂, where one degree changes the density ` +
        `by ${formatNumber(200 * (cold - hot) / (cold + hot), 2)}%. The density, and what ` +
        "depends on it, is only as good as your thermometer and gauge.",
    });
  }
  return warnings;
}

const stateSchema = z.strictObject({
  temperature: conditionSchema("temperature"),
  pressure: conditionSchema("pressure"),
});

/**
 * The density of pure CO₂ in g/cm³, from the equation of state of Span and Wagner.
 *
 * @param state The temperature (°C unless a unit is given) and the absolute pressure (bar).
 * @throws {InputError} If CO₂ is solid or boiling there, or the state is beyond 1100 K or 800 MPa.
 */
// deno-lint-ignore require-await
export async function co2Density(
  state: { temperature: Quantity; pressure: Quantity },
): Promise<number> {
  const { temperature, pressure } = validate(stateSchema, state, "find the density of CO₂");
  return fluidDensity(temperature, pressure) / 1000;
}
