/** How often the intervals of laws hold the truth, in campaigns whose runs differ as real ones do. */
import { fit } from "../../../mod.ts";
import { LAWS, noisyCampaign, trueValues, TRUTH } from "../../campaign_design.ts";
import type { Case } from "../suite.ts";
import { cell, holds } from "./cell.ts";

/** The eighth run lies in the middle of the design. */
const MIDDLE = { pressure: 300, temperature: 50, flowRate: 8 };

export const campaignCases: Case[] = [
  cell(
    "twelve runs, the constants of three laws and their values in the middle",
    async (normal) => {
      const options = { parameters: LAWS, search: "local", threads: 1 } as const;
      const { parameters, experiments } = await fit(noisyCampaign(normal), options);
      const { xkRatio: _, ...byLaws } = trueValues(MIDDLE);
      return [
        ...Object.entries(TRUTH).map(([key, value]) => holds(parameters[key].interval, value)),
        ...Object.entries(byLaws).map(([key, value]) =>
          holds(experiments[7].parameters[key].interval, value)
        ),
      ];
    },
    { mean: [90, 98], worst: 90 },
  ),
  cell("twelve runs, a right law is called a misfit", async (normal) => {
    const options = { parameters: LAWS, search: "local", threads: 1 } as const;
    const { warnings } = await fit(noisyCampaign(normal), options);
    return [warnings.some(({ code }) => code === "law-misfit")];
  }, { mean: [0, 5] }),
];
