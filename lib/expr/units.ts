/** Units as people write them: `g/cm3`, `mol L-1 min-1`, `1/(M*min)`, `M^0.5`, `°C`. */
import { InputError } from "../base/errors.ts";
import { nearest, quote } from "../base/text.ts";

/** Powers of kg, m, s, mol and K. */
export type Dimension = readonly number[];

/** A unit: a value in it is `value * factor + offset` in SI. */
export interface Unit {
  factor: number;
  /** Not zero only for a temperature scale or a gauge pressure that stands alone. */
  offset: number;
  dimension: Dimension;
}

const unit = (factor: number, dimension: Dimension, offset = 0): Unit => ({
  factor,
  offset,
  dimension,
});
const NONE = [0, 0, 0, 0, 0];
const MASS = [1, 0, 0, 0, 0];
const LENGTH = [0, 1, 0, 0, 0];
const VOLUME = [0, 3, 0, 0, 0];
const TIME = [0, 0, 1, 0, 0];
const TEMPERATURE = [0, 0, 0, 0, 1];
const PRESSURE = [1, -1, -2, 0, 0];
const ENERGY = [1, 2, -2, 0, 0];

const PREFIXES = Object.entries(
  {
    f: 1e-15,
    p: 1e-12,
    n: 1e-9,
    u: 1e-6,
    μ: 1e-6,
    m: 1e-3,
    c: 0.01,
    d: 0.1,
    k: 1e3,
    M: 1e6,
    G: 1e9,
  },
);

/** Symbols that take a prefix. */
const SYMBOLS: [string, Unit][] = [
  ["g", unit(1e-3, MASS)],
  ["m", unit(1, LENGTH)],
  ["s", unit(1, TIME)],
  ["mol", unit(1, [0, 0, 0, 1, 0])],
  ["L", unit(1e-3, VOLUME)],
  ["l", unit(1e-3, VOLUME)],
  ["M", unit(1e3, [0, -3, 0, 1, 0])],
  ["Pa", unit(1, PRESSURE)],
  ["bar", unit(1e5, PRESSURE)],
  ["J", unit(1, ENERGY)],
  ["cal", unit(4.184, ENERGY)],
  ["W", unit(1, [1, 2, -3, 0, 0])],
  ["N", unit(1, [1, 1, -2, 0, 0])],
  ["Hz", unit(1, [0, 0, -1, 0, 0])],
];

/** Names that take no prefix. Those of two letters or more may have any case and a plural s. */
const NAMES: [string, Unit][] = [
  ["% percent wt%", unit(0.01, NONE)],
  ["ppm", unit(1e-6, NONE)],
  ["sec second seg segundo sek sekunde sekunden seconde", unit(1, TIME)],
  ["millisecond msec", unit(1e-3, TIME)],
  ["min minute minuto minuten minuti", unit(60, TIME)],
  ["h hr hour hora heure std stunde stunden", unit(3600, TIME)],
  ["d day dia día jour tag tage", unit(86400, TIME)],
  ["week wk", unit(604800, TIME)],
  ["year yr", unit(31557600, TIME)],
  ["gram gramme gramm grama gramo gr gm", unit(1e-3, MASS)],
  ["milligram", unit(1e-6, MASS)],
  ["microgram mcg", unit(1e-9, MASS)],
  ["kg kilogram", unit(1, MASS)],
  ["t tonne", unit(1e3, MASS)],
  ["lb", unit(0.45359237, MASS)],
  ["oz", unit(0.028349523125, MASS)],
  ["meter metre", unit(1, LENGTH)],
  ["micron", unit(1e-6, LENGTH)],
  ["in inch inches", unit(0.0254, LENGTH)],
  ["ft foot feet", unit(0.3048, LENGTH)],
  ["liter litre", unit(1e-3, VOLUME)],
  ["cc", unit(1e-6, VOLUME)],
  ["gal gallon", unit(0.003785411784, VOLUME)],
  ["mole", unit(1, [0, 0, 0, 1, 0])],
  ["molar", unit(1e3, [0, -3, 0, 1, 0])],
  ["K kelvin", unit(1, TEMPERATURE)],
  ["degC °C C celsius", unit(1, TEMPERATURE, 273.15)],
  ["degF °F fahrenheit", unit(5 / 9, TEMPERATURE, 459.67 * 5 / 9)],
  ["bar bara", unit(1e5, PRESSURE)],
  ["barg", unit(1e5, PRESSURE, 101325)],
  ["atm", unit(101325, PRESSURE)],
  ["psi psia", unit(6894.757293168362, PRESSURE)],
  ["psig", unit(6894.757293168362, PRESSURE, 101325)],
  ["torr mmHg", unit(101325 / 760, PRESSURE)],
];

const EXACT = new Map<string, Unit>();
const ANY_CASE = new Map<string, Unit>();
for (const [symbol, base] of SYMBOLS) {
  EXACT.set(symbol, base);
  for (const [prefix, factor] of PREFIXES) {
    // Nobody weighs in megagrams: "Mg" is a typo for "mg", and wrong by 1e9 if it were accepted.
    if (factor > 1e3 && !["Pa", "J", "W", "Hz"].includes(symbol)) continue;
    EXACT.set(prefix + symbol, unit(factor * base.factor, base.dimension));
  }
}
for (const [names, value] of NAMES) {
  for (const name of names.split(" ")) {
    EXACT.set(name, value);
    if (name.length === 1) continue;
    ANY_CASE.set(name.toLowerCase(), value).set(`${name.toLowerCase()}s`, value);
  }
}

/** The product of `a` and a power of `b`. Within a product a temperature is a difference. */
function multiplyUnits(a: Unit, b: Unit, power = 1): Unit {
  return unit(
    a.factor * b.factor ** power,
    a.dimension.map((exponent, i) => exponent + power * b.dimension[i]),
  );
}

/** The unit of a pure number. */
export const DIMENSIONLESS: Unit = unit(1, NONE);

/** Whether two units measure the same kind of quantity. */
export function sameDimension(a: Unit, b: Unit): boolean {
  return a.dimension.every((exponent, i) => Math.abs(exponent - b.dimension[i]) < 1e-9);
}

const TOKEN =
  /\s*(?:([*·⋅×./()])|(wt%|%|°?\p{L}+)|(\d+(?:\.\d+)?))(?:(?:\^|\*\*)(?:\(([-+]?[\d.]+)(?:\/(\d+))?\)|([-+]?\d*\.?\d+))|(?<=\p{L})([-+]?\d+))?/uy;

/** Reads a unit, or returns the piece of the text that is not one. */
function read(source: string): Unit | string {
  const text = source.replace(/[º˚]/g, "°").replace(/\)(?=[⁻²³¹])/g, ")^").normalize("NFKC")
    .replace(/[−–]/g, "-").replace(/(°|\bdeg)\s+/g, "$1").replace(/\sper\s/g, "/").trim();
  if (text === "" || text === "-") return DIMENSIONLESS;
  const whole = EXACT.get(text) ?? ANY_CASE.get(text.toLowerCase());
  if (whole) return whole;
  const open: { product: Unit; sign: number }[] = [];
  let [product, sign, expectsName] = [DIMENSIONLESS, 1, true];
  for (let position = 0; position < text.length; position = TOKEN.lastIndex) {
    TOKEN.lastIndex = position;
    const match = TOKEN.exec(text);
    if (!match) return text.slice(position).trim();
    const [, mark, name, number, top, bottom = "1", plain, attached] = match;
    let factor: Unit | undefined;
    if (mark === "(") {
      open.push({ product, sign });
      [product, sign, expectsName] = [DIMENSIONLESS, 1, true];
      continue;
    } else if (mark === ")") {
      if (open.length === 0 || expectsName) return text;
      factor = product;
      ({ product, sign } = open.pop()!);
    } else if (mark) {
      // As chemists read it, "L/mol min" and "L/mol·min" divide by both; only "*" starts afresh.
      sign = mark === "/" ? -1 : mark === "*" ? 1 : sign;
      expectsName = true;
      continue;
    } else if (number) {
      // Only "1/s" and "g/100 g" hold a number; any other is part of a mistyped value.
      if (sign > 0 && number !== "1" || sign > 0 && !/^\s*\//.test(text.slice(TOKEN.lastIndex))) {
        return text;
      }
      factor = unit(Number(number), NONE);
    } else factor = EXACT.get(name) ?? ANY_CASE.get(name.toLowerCase());
    if (!factor) return name;
    const power = Number(top ?? plain ?? attached ?? 1) / Number(bottom);
    product = multiplyUnits(product, factor, sign * power);
    expectsName = false;
  }
  const usable = product.factor > 0 && product.factor < Infinity;
  return open.length > 0 || expectsName || !usable ? text : product;
}

/** The unit that a text stands for, or nothing if it is not one. */
export function findUnit(text: string): Unit | undefined {
  const found = read(text);
  return typeof found === "string" ? undefined : found;
}

/**
 * The unit that a text stands for.
 *
 * @throws {InputError} If it is not one. The message is a clause, for the caller to place.
 */
export function parseUnit(text: string): Unit {
  const found = read(text);
  if (typeof found !== "string") return found;
  const near = /^\p{L}{2,}$/u.test(found) ? nearest(found, EXACT.keys()) : undefined;
  throw new InputError(`unknown unit ${quote(found)}${near ? `; did you mean "${near}"?` : ""}`);
}

/** Expresses a value in another unit of the same dimension. */
export function convert(value: number, from: Unit, to: Unit): number {
  if (from.factor === to.factor && from.offset === to.offset) return value;
  return (value * from.factor + from.offset - to.offset) / to.factor;
}
