/** Reads the `parameters` of a fit: which entry applies to a value in one experiment. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { type FitSettings, type ParameterOptions, plainName } from "../options.ts";

/** One entry of `parameters`: a value that fixes a parameter, or the options that fit it. */
export type ParameterRequest = Quantity | ParameterOptions;

/** The key of one experiment's own value. `position` counts from 0. */
export function localKey(name: string, position: number): string {
  return `${name}[${position + 1}]`;
}

/** The entry for a parameter in one experiment: that experiment's own, on top of the general one. */
export function requestFor(
  parameters: FitSettings["parameters"],
  name: string,
  position: number,
): ParameterRequest | undefined {
  const entry = (key: string): ParameterRequest | undefined =>
    Object.hasOwn(parameters, key) ? parameters[key] : undefined;
  const general = entry(name);
  const own = entry(localKey(name, position));
  if (typeof own === "object" && typeof general === "object") return { ...general, ...own };
  return own ?? general;
}

/** All the entries that apply to one experiment, by plain name. */
export function requestsFor(
  parameters: FitSettings["parameters"],
  position: number,
): FitSettings["parameters"] {
  return Object.fromEntries(
    Object.keys(parameters).map(plainName).flatMap((name) => {
      const request = requestFor(parameters, name, position);
      return request === undefined ? [] : [[name, request]];
    }),
  );
}

/** The value that an entry fixes, or starts a fit from. */
export function statedValue(request: ParameterRequest): Quantity | undefined {
  return typeof request === "object" ? request.start : request;
}

/**
 * Whether the settings fit or fix a value in one experiment. An experiment's own value stands, as a
 * blank's rate of 0 must, unless the settings single that experiment out or fit the value in each,
 * or no experiment would be left to fit it in. The own value is then the start.
 *
 * @param position The experiment's, from 0.
 * @param own For each experiment, whether it has its own value.
 * @throws {InputError} If the settings fix a value that every experiment replaces.
 */
export function isRequested(
  { parameters }: FitSettings,
  name: string,
  position: number,
  own: readonly boolean[],
): boolean {
  if (Object.hasOwn(parameters, localKey(name, position))) return true;
  if (!Object.hasOwn(parameters, name)) return false;
  if (!own[position]) return true;
  const request = parameters[name], everywhere = own.every(Boolean);
  if (typeof request === "object") return everywhere || (request.shared ?? true) !== true;
  if (!everywhere) return false;
  throw new InputError(
    `Cannot fix ${quote(name)}: every experiment has its own value for it; remove one or the other`,
    { key: `parameters.${name}` },
  );
}

/** The names that the settings are about. */
export function requestedNames({ parameters }: FitSettings): Set<string> {
  return new Set(Object.keys(parameters).map(plainName));
}

/** A warning if the settings fit nothing, so that a mere comparison is not taken for a fit. */
export function unfittedWarnings({ parameters }: FitSettings): Warning[] {
  if (Object.values(parameters).some((request) => typeof request === "object")) return [];
  const message = "No parameter was fitted, so this only compares the model with the data. " +
    'To fit one, list it under "parameters" with a start or bounds.';
  return [{ code: "nothing-fitted", message }];
}

/** An experiment as a message names it: by its name, its file or its number. */
export function titleOf(experiment: { name?: string; file?: string }, position: number): string {
  const title = experiment.name ?? experiment.file;
  return title === undefined ? `experiment ${position + 1}` : quote(title);
}
