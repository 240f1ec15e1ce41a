/**
 * A model's base units, and conversion to them. Energy is a base of its own beside mass, so that
 * `kJ/mol` becomes J/mol, and not kg·dm²/(min²·mol). A pressure is an energy per volume.
 */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { splitQuantity } from "../../expr/quantity.ts";
import { findUnit, parseUnit, sameDimension } from "../../expr/units.ts";
import type { BaseUnits } from "./system.ts";

export const DEFAULT_UNITS: BaseUnits = {
  time: "min",
  concentration: "M",
  volume: "L",
  mass: "g",
  energy: "J",
};

/** Powers of energy, mass, concentration, volume, time and temperature. */
export type Powers = readonly number[];

/** @throws {InputError} If a unit cannot be this base. The message is a clause. */
export function checkBaseUnit(key: keyof BaseUnits, text: string): void {
  const like = key === "concentration" ? ["M", "g/L", "1/L", "1"] : [DEFAULT_UNITS[key]];
  if (!like.some((other) => sameDimension(parseUnit(text), parseUnit(other)))) {
    throw new InputError(`expected a unit of ${key}, found ${quote(text)}`);
  }
}

const rounded = (power: number): number => Math.round(power * 1e9) / 1e9 + 0;

/** A unit's dimensions in the terms that a reactor has. */
export function powersOf(text: string): Powers {
  const [kg, m, s, mol, kelvin] = parseUnit(text).dimension;
  // What mass is left when every energy, power and pressure is taken out is truly a mass.
  const bare = text.replace(/\p{L}+/gu, (word) => {
    const dimension = findUnit(word)?.dimension;
    return dimension?.[0] === 1 && dimension[2] !== 0 ? "ppm" : word;
  });
  const mass = findUnit(bare)?.dimension[0] ?? kg;
  const energy = kg - mass;
  return [energy, mass, mol, (m - 2 * energy) / 3 + mol, s + 2 * energy, kelvin].map(rounded);
}

/** The size in SI of each base, with its name. Amounts are in mol if concentrations are not. */
function basesOf(units: BaseUnits): { name: string; factor: number }[] {
  const { energy, mass, concentration, volume, time } = units;
  const molar = powersOf(concentration)[2] === 1 ? concentration : `mol/${volume}`;
  return [energy, mass, molar, volume, time, "K"].map((name) => ({
    name,
    factor: parseUnit(name).factor,
  }));
}

/** Mass per volume is counted in the base concentration if that is of its kind, as mg/L is. */
function sizesOf(units: BaseUnits): { name: string; factor: number }[] {
  const bases = basesOf(units);
  if (powersOf(units.concentration)[1] !== 1) return bases;
  const factor = parseUnit(units.concentration).factor * bases[3].factor;
  const plain = ["kg", "g", "mg", "µg", "ng", "pg"].find((name) =>
    Math.abs(parseUnit(name).factor / factor - 1) < 1e-9
  );
  bases[1] = { name: plain ?? `${units.concentration}*${units.volume}`, factor };
  return bases;
}

/** The base unit that has these dimensions: `1/(M*min)`. Empty for a pure number. */
export function unitText(powers: Powers, units: BaseUnits): string {
  const names = sizesOf(units).map(({ name }) => name);
  const exponents = [...powers];
  // An amount reads better as mol than as M*L.
  const amount = parseUnit(names[2]).factor * parseUnit(names[3]).factor;
  if (exponents[2] !== 0 && exponents[2] === exponents[3] && Math.abs(amount - 1) < 1e-9) {
    [names[2], exponents[3]] = ["mol", 0];
  }
  const side = (sign: number): string[] =>
    names.flatMap((name, i) => {
      const power = rounded(sign * exponents[i]);
      if (power <= 0) return [];
      const held = /^[\p{L}°]+$/u.test(name) ? name : `(${name})`;
      return [power === 1 ? held : `${held}^${power}`];
    });
  const [above, below] = [side(1), side(-1)];
  if (below.length === 0) return above.join("*").replace(/^\(([^()]*)\)$/, "$1");
  return `${above.join("*") || "1"}/${below.length > 1 ? `(${below.join("*")})` : below[0]}`;
}

/** A value in a unit is `value * factor + offset` in the base units. */
export function conversionOf(unit: string, units: BaseUnits): { factor: number; offset: number } {
  const sizes = sizesOf(units);
  const base = powersOf(unit).reduce((size, power, i) => size * sizes[i].factor ** power, 1);
  const { factor, offset } = parseUnit(unit);
  return { factor: Number((factor / base).toPrecision(14)), offset: offset / base };
}

/** A number with a unit, in the base units. */
export function inBaseUnits(quantity: string, units: BaseUnits): number {
  const { value, unit } = splitQuantity(quantity);
  const { factor, offset } = conversionOf(unit, units);
  return factor === 1 && offset === 0 ? value : Number((value * factor + offset).toPrecision(15));
}

/** Whether two dimensions are the same. */
export function samePowers(a: Powers, b: Powers): boolean {
  return a.every((power, i) => Math.abs(power - b[i]) < 1e-6);
}
