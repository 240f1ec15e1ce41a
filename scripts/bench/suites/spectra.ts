/** Fits to spectra: against numpy and scipy, and as the table grows. */
import { fileURLToPath } from "node:url";
import { ms, run, runPython, type Suite, timeMs } from "../measure.ts";
import { chainSpectra, fitChain } from "../spectra_problem.ts";

export const measure: Suite = async function* () {
  const small = chainSpectra(300, 100);
  const name = "local fit of 300 × 100 spectra, as in example 2, against numpy and scipy";
  const peer = await runPython<{ ms: number; objective: number }>(
    "variable_projection.py",
    small.rows,
  );
  const time = await timeMs(async (turn) => {
    const { objective } = await fitChain(small, turn);
    if (peer && !(objective! <= peer.objective * (1 + 1e-7))) {
      throw new Error(`${name} ended higher`);
    }
  }, { warmups: 300, rounds: 101 });
  yield peer
    ? { name, ratio: peer.ms / time, detail: `${ms(time)} against ${ms(peer.ms)}`, atLeast: 5 }
    : { name, skipped: "scipy is not installed" };

  const usual = await timeMs((turn) => fitChain(small, turn, "auto"), {
    warmups: 100,
    rounds: 101,
  });
  yield {
    name: "the default fit of spectra, with its tests, over that fit",
    ratio: usual / time,
    detail: `${ms(usual)} against ${ms(time)}`,
    atMost: 5,
  };

  for (const [times, wavelengths] of [[3000, 100], [300, 1000]]) {
    const large = chainSpectra(times, wavelengths);
    const longer = await timeMs((turn) => fitChain(large, turn), { rounds: 11 });
    yield {
      name: `spectra of ${times} × ${wavelengths} over 300 × 100`,
      ratio: longer / time,
      detail: `${ms(longer)} against ${ms(time)}`,
      atMost: 12,
    };
  }

  const script = fileURLToPath(new URL("../spectra_problem.ts", import.meta.url));
  const { ok, output, errors } = await run(Deno.execPath(), ["run", "-A", script]);
  if (!ok) throw new Error(errors);
  yield {
    name: "peak memory of a fit to 1,000 × 2,000 readings over 500 MB",
    ratio: Number(output) / 500,
    detail: `${Math.round(Number(output))} MB`,
    atMost: 1,
  };
};
