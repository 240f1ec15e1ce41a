import { type ReactionModel, reactionModel, simulateStochastic } from "../../../mod.ts";
import { runC, type Suite } from "../measure.ts";

/** The nanoseconds that a jump takes on one core, set-up included, as the best of five calls. */
async function jumpNs(model: ReactionModel, end: number): Promise<number> {
  let best = Infinity;
  for (let round = 0; round < 5; round++) {
    const began = performance.now();
    const { steps } = await simulateStochastic(model, {
      times: [end],
      parameters: { k: 20 + round },
      seed: round,
      threads: 1,
    });
    best = Math.min(best, 1e6 * (performance.now() - began) / steps);
  }
  return best;
}

/** Molecules that hop both ways round a ring: two reactions for each site. */
function ring(reactions: number): ReactionModel {
  const sites = Array.from({ length: reactions / 2 }, (_, i) => `X${i}`);
  const lines = sites.map((site, i) => `(k, k), ${site} <--> ${sites[(i + 1) % sites.length]}`);
  return reactionModel(lines.join("\n"), {
    initial: Object.fromEntries(sites.map((site) => [site, 10])),
  });
}

const ns = (time: number): string => `${time.toFixed(1)} ns`;

export const measure: Suite = async function* () {
  const gene = reactionModel("(k, 1), 0 <--> M\n5, M --> M + P\n1, P --> 0\n(0.02, 1), 2P <--> D", {
    initial: { M: 0, P: 0, D: 0 },
  });
  const name = "Jumps per second, against a direct method in C";
  const peer = await runC<number>("direct.c");
  if (peer === undefined) yield { name, skipped: "gcc is not installed" };
  else {
    const own = await jumpNs(gene, 1e4);
    yield {
      name,
      ratio: peer / own,
      atLeast: 0.7,
      detail: `${ns(own)} a jump against ${ns(peer)}`,
    };
  }
  const [small, large] = [await jumpNs(ring(10), 3000), await jumpNs(ring(1000), 30)];
  yield {
    name: "Cost of a jump with 1,000 reactions, against 10",
    ratio: large / small,
    atMost: 3,
    detail: `${ns(large)} against ${ns(small)}`,
  };
};
