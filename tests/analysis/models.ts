import { reactionModel } from "../../mod.ts";

export const sir = reactionModel("beta, S + I --> 2I\ngamma, I --> R", {
  initial: { S: 999, I: 1, R: 0 },
  parameters: { beta: 1e-4, gamma: 0.01 },
});

/** The height of the epidemic's peak, from its first integral. */
export const peakOf = (beta, gamma) => 1000 - gamma / beta * (1 + Math.log(999 * beta / gamma));

export const growth = reactionModel("D(x) ~ p * x", { initial: { x: 0.01 }, parameters: { p: 1 } });

export const decay = reactionModel("k, X --> 0", { initial: { X: 1 }, parameters: { k: 1 } });
