/** A model or an experiment as plain data, with the study file's keys in camel case. */
export type Spec = Record<string, unknown>;
