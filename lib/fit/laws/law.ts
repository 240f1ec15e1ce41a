/** Reads the laws that a fit's `parameters` state. */
import { forKey } from "../../base/for_key.ts";
import { formatNumber, quote, suggest } from "../../base/text.ts";
import { namesIn } from "../../expr/tree.ts";
import { parseExpression } from "../../expr/parse.ts";
import { isName } from "../../expr/tokens.ts";
import { type Expr, rewriter } from "../../expr/tree.ts";
import type { Parameter, Problem } from "../model.ts";
import { type FitSettings, type ParameterOptions, plainName } from "../options.ts";
import { mergeUses } from "../parameters/map.ts";
import { localKey, type ParameterRequest } from "../parameters/settings.ts";
import { refuseParameter } from "../parameters/unknown.ts";
import type { Condition } from "../result/result.ts";
import { BUILT_IN_LAWS, type WrittenLaw } from "./built_in.ts";
import { requireVariable, variablesIn } from "./variables.ts";

/** A parameter as an expression of others and of the conditions. */
export interface Law extends WrittenLaw {
  /** The parameter that it gives. */
  parameter: Parameter;
  /** The name of a built-in law. */
  builtIn?: string;
  expr: Expr;
  /** The conditions that it names. The one that it is plotted against comes first. */
  variables: string[];
  /** The positions of the experiments that follow it. */
  experiments: number[];
}

/** A temperature in kelvin below this is more likely one in °C. */
export const MIN_KELVIN = 150;

/** The law of an entry of `parameters`, if it has one. */
export function lawTextOf(request: ParameterRequest | undefined): string | undefined {
  return typeof request === "object" ? request.law : undefined;
}

/** The entry of `parameters` for a law on one line, such as `arrhenius` or `power of flow_rate`. */
export function lawRequest(text: string): ParameterOptions {
  const [, law, of] = /^(\w+)\s+of\s+(\S+)$/.exec(text.trim()) ?? [];
  return law === undefined ? { law: text.trim() } : { law, of };
}

/** Whether any entry states a law. */
export function hasLaws(requests: FitSettings["parameters"] = {}): boolean {
  return Object.values(requests).some(lawTextOf);
}

/** @throws {InputError} If the text is no expression. */
export function parseLaw(name: string, text: string): Expr {
  return forKey("use the law", `parameters.${name}.law`, () => parseExpression(text));
}

/** The names in the laws that are written as expressions. */
export function namesInExpressions(requests: FitSettings["parameters"]): Set<string> {
  return namesIn(
    Object.entries(requests).flatMap(([key, request]) => {
      const text = lawTextOf(request);
      return text === undefined || Object.hasOwn(BUILT_IN_LAWS, text) ? [] : [parseLaw(key, text)];
    }),
  );
}

/** Tells the names that laws use, built-in ones' constants included, as far as their text shows. */
export function namesInLaws(requests: FitSettings["parameters"]): (name: string) => boolean {
  const written = namesInExpressions(requests);
  const builtIn = Object.keys(requests).filter((key) =>
    Object.hasOwn(BUILT_IN_LAWS, lawTextOf(requests[key]) ?? "")
  );
  return (name) => written.has(name) || builtIn.some((key) => name.startsWith(`${key}_`));
}

function writeBuiltIn(
  parameter: Parameter,
  { law, of }: ParameterOptions,
  runs: ReadonlyMap<string, Condition>[],
): WrittenLaw {
  const { name } = parameter,
    { variable: usual, write } = BUILT_IN_LAWS[law!],
    variable = of ?? usual;
  if (![name, variable].every(isName)) {
    refuseParameter(name, `a built-in law needs plain names; write the law as an expression`);
  }
  if (!of && law === "power" && !runs[0].has(variable)) {
    refuseParameter(
      name,
      'a power law needs its condition, as in { law = "power", of = "flow_rate" }',
    );
  }
  const valuesOf = (own: string): Condition[] => {
    requireVariable(name, own, runs);
    const values = runs.map((variables) => variables.get(own)!);
    const isTemperature = own === "T" || law === "arrhenius";
    const wrong = values.find(({ value, unit }) =>
      isTemperature ? unit !== "K" && (unit !== "" || value < MIN_KELVIN) : !(value > 0)
    );
    if (!wrong) return values;
    const wanted = isTemperature ? "in kelvin" : "above 0";
    const cure = isTemperature ? ', as in "40 degC"' : "";
    const found = `${formatNumber(wrong.value)} ${wrong.unit}`.trim();
    return refuseParameter(
      name,
      `its law needs ${quote(own)} ${wanted}, found ${found}${
        cure && `; give it with its unit${cure}`
      }`,
    );
  };
  return write({ parameter, variable, valuesOf });
}

/** @throws {InputError} If an entry has a law and also what only a fitted value has. */
function checkEntry(key: string, request: ParameterRequest): void {
  if (typeof request !== "object") return;
  const { law, of, ...rest } = request,
    [other] = Object.entries(rest).filter(([, value]) => value !== undefined);
  if (of !== undefined && !Object.hasOwn(BUILT_IN_LAWS, law ?? "")) {
    refuseParameter(key, '"of" goes only with a built-in law');
  }
  if (law === undefined) return;
  if (key !== plainName(key)) {
    refuseParameter(key, `a law applies to all experiments; write it for ${quote(plainName(key))}`);
  }
  if (other) {
    refuseParameter(
      key,
      `it follows a law, so give ${quote(other[0])} to the law's constants instead`,
    );
  }
}

/**
 * The laws of a problem that was posed with a value of their parameters for each experiment.
 *
 * @throws {InputError} If a law is of no parameter, or names what is neither listed nor a condition.
 */
export function lawsOf(inner: Problem, requests: FitSettings["parameters"]): Law[] {
  for (const [key, request] of Object.entries(requests)) checkEntry(key, request);
  if (!hasLaws(requests)) return [];
  const runs = variablesIn(inner), parameters = inner.blocks.flatMap((block) => block.parameters);
  const known = new Set([
    ...parameters.map(({ name }) => name),
    ...Object.keys(requests).map(plainName),
  ]);
  return Object.entries(requests).flatMap(([name, request]): Law[] => {
    const text = lawTextOf(request), uses = parameters.filter((one) => one.name === name);
    if (text === undefined) return [];
    if (uses.length === 0) {
      const hint = suggest(
        name,
        new Set([...parameters.map((one) => one.name), ...inner.optional ?? []]),
      );
      refuseParameter(name, `the model has no such parameter${hint}`);
    }
    const experiments = [...runs.keys()].filter((e) => !Object.hasOwn(requests, localKey(name, e)));
    const own = experiments.map((e) => runs[e]), parameter = mergeUses(uses);
    const builtIn = Object.hasOwn(BUILT_IN_LAWS, text) ? text : undefined;
    const written = builtIn
      ? writeBuiltIn(parameter, request as ParameterOptions, own)
      : { text, constants: [], quoted: [] };
    const expr = parseLaw(name, written.text);
    const isConstant = (one: string): boolean =>
      known.has(one) || written.constants.some((constant) => constant.name === one);
    const variables = [...namesIn(expr)].filter((one) => !isConstant(one));
    for (const variable of variables) {
      requireVariable(name, variable, own, [...known, ...Object.keys(BUILT_IN_LAWS)]);
    }
    return [{
      ...written,
      parameter,
      builtIn,
      expr,
      variables: variables.filter((one) => one !== "Rgas"),
      experiments,
    }];
  });
}

/**
 * Each law's expression with the laws that it names written out.
 *
 * @throws {InputError} If laws name each other in a circle.
 */
export function expandLaws(laws: ReadonlyMap<string, Expr>): Map<string, Expr> {
  const expand = (name: string, trail: string[]): Expr => {
    if (trail.includes(name)) {
      refuseParameter(name, `its law goes round in a circle: ${[...trail, name].join(" → ")}`);
    }
    return rewriter((node) =>
      node.op === "name" && laws.has(node.name) ? expand(node.name, [...trail, name]) : undefined
    )(laws.get(name)!);
  };
  return new Map([...laws.keys()].map((name) => [name, expand(name, [])]));
}
