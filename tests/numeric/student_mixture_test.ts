import { logNormalCdf } from "../../lib/numeric/stats/statistics.ts";
import { StudentMixture } from "../../lib/numeric/stats/student_mixture.ts";
import { assertClose } from "../testing.ts";

Deno.test("the intervals of a mixture of Student's distributions are scipy's", () => {
  const expected = { 1: [2.981996, 38.07532], 4: [1.681274, 9.544362], 30: [1.448271, 6.957421] };
  for (const [freedom, widths] of Object.entries(expected)) {
    const mixture = new StudentMixture(Number(freedom), [0.7, 0.25, 0.05]);
    const found = [0.6827, 0.95].map((level) =>
      mixture.halfWidth(Float64Array.of(1, 9, 1600), level)
    );
    assertClose(found, widths, { rtol: 1e-5 });
  }
});

Deno.test("the normal distribution function keeps its digits far into the tail", () => {
  assertClose([-1, -4.5, -30].map(logNormalCdf), [-1.84102165, -12.59241974, -454.32124396], {
    rtol: 1e-8,
  });
});
