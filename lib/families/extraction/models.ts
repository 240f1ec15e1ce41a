import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { quote, suggest } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Spec } from "../../fit/spec.ts";
import type { ExtractionModel } from "./model.ts";
import { crank } from "./models/crank.ts";
import { esquivel } from "./models/esquivel.ts";
import { firstOrder } from "./models/first_order.ts";
import { martinez } from "./models/martinez.ts";
import { naik } from "./models/naik.ts";
import { peleg } from "./models/peleg.ts";
import { pkm } from "./models/pkm.ts";
import { power } from "./models/power.ts";
import { shrinkingCore } from "./models/shrinking_core.ts";
import { gridShape, sovova } from "./models/sovova.ts";
import { spline } from "./models/spline.ts";
import { tanLiou } from "./models/tan_liou.ts";
import { threeLine } from "./models/three_line.ts";
import { twoSite } from "./models/two_site.ts";
import { weibull } from "./models/weibull.ts";
import { zekovic } from "./models/zekovic.ts";

/** Every built-in extraction model, as `compare` takes them. */
export function extractionModels(): ExtractionModel[] {
  return [
    sovova(),
    shrinkingCore(),
    esquivel(),
    zekovic(),
    pkm(),
    spline(),
    martinez(),
    crank(),
    tanLiou(),
    naik(),
    threeLine(),
    firstOrder(),
    peleg(),
    weibull(),
    power(),
    twoSite(),
  ];
}

/** The schema of an extraction model in a study file or in flags. */
export const namedModelSchema = z.strictObject({
  name: z.string().default("sovova"),
  ...gridShape,
});

/** @throws {InputError} If there is no model of that name, or it takes no grid. */
export function namedModel(spec: Spec): ExtractionModel {
  const { name, ...grid } = validate(namedModelSchema, spec, "choose the model");
  const models = extractionModels();
  const model = models.find((model) => model.name === name);
  if (!model) {
    const hint = suggest(name, models.map(({ name }) => name));
    throw new InputError(`Cannot choose the model: there is no ${quote(name)}${hint}`, {
      key: "model.name",
    });
  }
  if ((grid.nh ?? grid.nt) === undefined) return model;
  if (name === "sovova") return sovova(grid);
  throw new InputError(
    `Cannot choose the model: ${optionName("nh")} and ${optionName("nt")} apply only to "sovova"`,
    {
      key: "model.nh",
    },
  );
}
