/** Seeded simulations in which each kind of 95% interval must hold the truth about 95% of the time. */
import { campaignCases } from "../coverage/campaigns.ts";
import { extractionCases } from "../coverage/extraction.ts";
import { intervalKindCases } from "../coverage/interval_kinds.ts";
import { noiseModelCases } from "../coverage/noise_models.ts";
import { spectraCases } from "../coverage/spectra.ts";
import type { Suite } from "../suite.ts";

export const cases: Suite = () => [
  ...intervalKindCases,
  ...extractionCases,
  ...noiseModelCases,
  ...campaignCases,
  ...spectraCases(),
];
