import { offered } from "../../../base/offer.ts";
import { validate } from "../../../base/validate.ts";
import { z } from "../../../deps/zod.ts";
import { type ExtractionModel, modelOf } from "../model.ts";
import { exactSovova } from "./sovova_exact.ts";
import { gridSovova } from "./sovova_grid.ts";

/** Giving either of these selects SFEModeling's grid in place of the exact solution. */
export interface SovovaOptions {
  /** The number of cells along the bed. Default 5. */
  nh?: number;
  /** The number of time steps. Default 2500. */
  nt?: number;
}

/** The schema's keys for {@link SovovaOptions}. */
export const gridShape = {
  nh: offered(z.int().min(1).max(100_000).optional(), {
    help: "solve Sovová on SFEModeling's grid, with so many cells (5)",
    value: "cells",
  }),
  nt: offered(z.int().min(1).max(10_000_000).optional(), {
    help: "the same, with so many time steps (2500)",
    value: "steps",
  }),
};
const schema = z.strictObject(gridShape);

/**
 * Sovová's model of broken and intact cells, with the parameters `kya`, `kxa` and `xkRatio`.
 * Several curves each get their own `kya` and `kxa`, and share `xkRatio`.
 */
export function sovova(options: SovovaOptions = {}): ExtractionModel {
  const { nh, nt } = validate(schema, options, "make the Sovová model");
  return modelOf(nh ?? nt ? gridSovova(nh ?? 5, nt ?? 2500) : exactSovova);
}
