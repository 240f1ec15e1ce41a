import { fileURLToPath } from "node:url";
import { extractionCurve, readTable } from "../../mod.ts";

export const fixture = (name: string) =>
  fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

export const table = await readTable(fixture("mateus.txt"));

export const conditions = {
  x0: 0.069,
  solidMass: 100.01,
  solidDensity: 1.32,
  solventDensity: 0.78023,
  flowRate: 9.9,
  bedHeight: 9.2,
  bedDiameter: 5.42,
  particleDiameter: 0.0337,
  solubility: 0.003166,
};

export const mateus = (changes = {}) => extractionCurve({ data: table, ...conditions, ...changes });

export const codes = ({ warnings }: { warnings: { code: string }[] }) =>
  warnings.map(({ code }) => code);
