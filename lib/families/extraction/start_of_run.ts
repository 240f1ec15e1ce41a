/** The optional parameters of how a run starts: late, or with extract that is already there. */
import { type Bed, drySolid } from "./conditions.ts";
import type { ExtractionDefinition, ParameterDefinition, Points } from "./definition.ts";

/** The parameters that any model has on request. */
export const OPTIONAL_PARAMETERS = ["y0", "delay"] as const;

/** The name of one of them. */
export type OptionalParameter = typeof OPTIONAL_PARAMETERS[number];

/** A delay is started in each of this many sampling intervals. */
const INTERVALS = 4;

/** Those that a model can be given. Its own parameter of such a name keeps its meaning. */
export function optionalIn(
  { parameters, hasIntercept }: ExtractionDefinition,
): OptionalParameter[] {
  return OPTIONAL_PARAMETERS.filter((name) =>
    !parameters.some((own) => own.name === name) && !(name === "y0" && hasIntercept)
  );
}

function offsetParameter({ inDataUnits }: ExtractionDefinition): ParameterDefinition {
  return {
    name: "y0",
    label: "extract at the start",
    unit: inDataUnits ? "[y]" : "kg",
    local: true,
    absence: "no offset",
    defaults: ({ mass }) => ({ min: 0, max: mass, start: 0.1 * mass, log: false }),
  };
}

/** y0 is there at the start, and the model extracts the rest: of `yInf`, or of x0 × solid mass. */
function withOffset(inner: ExtractionDefinition): ExtractionDefinition {
  const at = inner.parameters.length;
  const plateau = inner.inDataUnits
    ? inner.parameters.findIndex(({ name }) => name === "yInf")
    : -1;
  const hasTotal = inner.needs.includes("x0") && inner.needs.includes("solidMass");
  const rest = (bed: Bed, values: Float64Array): [Bed, Float64Array] => [
    hasTotal ? { ...bed, x0: bed.x0 - values[at] / drySolid(bed) } : bed,
    plateau < 0 ? values : values.with(plateau, values[plateau] - values[at]),
  ];
  const less = hasTotal ? ", with mT − y0 for mT" : plateau < 0 ? "" : ", with yInf − y0 for yInf";
  return {
    ...inner,
    equations: [...inner.equations, `y0 is added to the curve${less}`],
    parameters: [...inner.parameters, offsetParameter(inner)],
    admits(bed, values): boolean {
      const [left, own] = rest(bed, values);
      return !(left.x0 <= 0) && inner.admits?.(left, own) !== false;
    },
    extract(bed, values, times, out): void {
      inner.extract(...rest(bed, values), times, out);
      for (let i = 0; i < times.length; i++) out[i] += values[at];
    },
    derived: inner.derived?.map((own) => ({
      ...own,
      compute: (bed, values) =>
        own.compute(...rest(bed, values)) + (own.name === "yInf" ? values[at] : 0),
    })),
    effort: Math.max(inner.effort ?? 1, 1),
    starts: inner.starts &&
      ((curves, box, usual) => inner.starts!(curves, box, usual).map((start) => [...start, 0])),
  };
}

function delayParameter({ inDataUnits }: ExtractionDefinition): ParameterDefinition {
  return {
    name: "delay",
    label: "delay before the first extract",
    unit: inDataUnits ? "[t]" : "s",
    local: true,
    absence: "no delay",
    defaults: ({ first, last }) => ({
      min: 0,
      max: last,
      start: 0.3 * first,
      range: [0, Math.min(INTERVALS * first, last / 2)],
      log: false,
    }),
  };
}

/** No delay, and the middle of each of the first sampling intervals. */
function delaysToTry({ times }: Points): number[] {
  const ends = [...new Set([0, ...times])].sort((a, b) => a - b).slice(0, -2).slice(
    0,
    INTERVALS + 1,
  );
  return ends.map((t, i) => i && (ends[i - 1] + t) / 2);
}

/** The curve is E(max(t − delay, 0)). The model's own times are counted from the delay. */
function withDelay(inner: ExtractionDefinition): ExtractionDefinition {
  const at = inner.parameters.length;
  const fromDelay = <Own extends { unit: string; label: string }>(own: Own): Own =>
    ["s", "[t]"].includes(own.unit) ? { ...own, label: `${own.label}, after the delay` } : own;
  return {
    ...inner,
    equations: [...inner.equations, "t is counted from the delay, and is 0 until then"],
    parameters: [...inner.parameters.map(fromDelay), delayParameter(inner)],
    derived: inner.derived?.map(fromDelay),
    extract: (bed, values, times, out) =>
      inner.extract(bed, values, times.map((t) => Math.max(t - values[at], 0)), out),
    // The sum of squares has a kink wherever the delay crosses a sampling time.
    starts: (curves, box, usual) =>
      delaysToTry(curves[0]).flatMap((delay) => {
        const shifted = curves.map((own) => ({
          ...own,
          times: own.times.map((t) => Math.max(t - delay, 0)),
        }));
        const own = inner.starts?.(shifted, box, usual) ?? [usual.slice(0, at)];
        return own.map((start) => [...start, delay]);
      }),
  };
}

/** A model with those of the optional parameters that are wanted, after its own. */
export function withOptional(
  definition: ExtractionDefinition,
  isWanted: (name: OptionalParameter) => boolean,
): ExtractionDefinition {
  const wrappers = { y0: withOffset, delay: withDelay };
  return optionalIn(definition).filter(isWanted)
    .reduce((inner, name) => wrappers[name](inner), definition);
}
