/** The version of Kinefit. */
export const VERSION = "0.1.0";

/** The version of the study file and of saved results. */
export const FORMAT = 1;
