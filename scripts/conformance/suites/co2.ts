/** The equation of state of CO₂. */
import { pressureAt, saturationAt } from "../../../lib/families/extraction/span_wagner.ts";
import { co2Density } from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

type Point = Record<string, number>;

/** The cases in `extraction/co2.json`. */
export const cases: Suite = async (root) => {
  const reference = await readCases(`${root}/extraction/co2.json`);
  return [
    ...reference.check_points.map(({ T_K, p_bar, rho_kg_m3 }: Point): Case => ({
      name: `density at ${T_K} K and ${p_bar} bar`,
      run: async () =>
        assertClose(
          1000 * await co2Density({ temperature: `${T_K} K`, pressure: p_bar }),
          rho_kg_m3,
          { rtol: 1e-6 },
        ),
    })),
    ...reference.pressure_points.map(({ T_K, rho_kg_m3, p_Pa }: Point): Case => ({
      name: `pressure at ${T_K} K and ${rho_kg_m3} kg/m³`,
      run: () => assertClose(pressureAt(T_K, rho_kg_m3), p_Pa, { rtol: 1e-9 }),
    })),
    ...reference.saturation_points.map(({ T_K, psat_Pa, rho_liquid, rho_vapour }: Point): Case => ({
      name: `saturation at ${T_K} K`,
      run: () =>
        assertClose(Object.values(saturationAt(T_K)), [psat_Pa, rho_liquid, rho_vapour], {
          rtol: 1e-8,
        }),
    })),
  ];
};
