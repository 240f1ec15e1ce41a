import { readTable } from "../../../lib/data/read_table.ts";
import { ms, runPython, type Suite, timeMs } from "../measure.ts";

const [ROWS, COLUMNS, FILES] = [1000, 2000, 8];

/** How the numbers are written: as an instrument does, and as numpy's `savetxt` does. */
const STYLES = [
  { name: "6 decimals, commas", delimiter: ",", write: (value: number) => value.toFixed(6) },
  { name: "19 digits, spaces", delimiter: null, write: (value: number) => value.toExponential(18) },
];

/** Reading 1,000 × 2,000 cells, against numpy's `loadtxt`. */
export const measure: Suite = async function* () {
  const folder = await Deno.makeTempDir();
  try {
    for (const { name: style, delimiter, write } of STYLES) {
      const name = `readTable time / numpy loadtxt time (${style})`;
      const lines = Array.from(
        { length: ROWS + FILES },
        (_, i) =>
          Array.from({ length: COLUMNS }, (_, j) => write(j ? Math.sin(i * j + j) : i))
            .join(delimiter ?? " "),
      );
      const paths = Array.from({ length: FILES }, (_, k) => `${folder}/${k}.txt`);
      for (const [k, path] of paths.entries()) {
        await Deno.writeTextFile(path, `${lines.slice(k, k + ROWS).join("\n")}\n`);
      }
      const peer = await runPython<number>("loadtxt.py", { paths, delimiter });
      if (peer === undefined) {
        yield { name, skipped: "Python with scipy is not installed" };
        continue;
      }
      const own = await timeMs((k) => readTable(paths[k]), { warmups: 1, rounds: FILES - 1 });
      yield { name, ratio: own / peer, detail: `${ms(own)} against ${ms(peer)}`, atMost: 2 };
    }
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
};
