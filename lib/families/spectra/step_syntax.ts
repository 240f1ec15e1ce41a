/** A step of preprocessing as one word, `name:key=value,key=value`, for flags and forms. */
import type { CheckedStep } from "./steps.ts";

/** A number, or else the text, which the schema then refuses by name. */
function numberOr(text: string): number | string {
  const value = Number(text.replace("−", "-"));
  return text.trim() === "" || Number.isNaN(value) ? text : value;
}

function valueOf(step: string, key: string, text: string): unknown {
  if (key === "reference") return text;
  if (step === "select") return text.split("/").map(numberOr);
  const ends = text.split("..");
  if (ends.length !== 2 || text.includes("...")) return numberOr(text);
  return ends.map((end, n) => end.trim() === "" ? [-Infinity, Infinity][n] : numberOr(end));
}

/** The keys of a step, not yet checked. An end that is left out of a range `from..to` is open. */
export function readStep(text: string): Record<string, unknown> {
  const [, name, settings] = /^([^:]*):?(.*)$/s.exec(text)!, step = name.trim();
  const entries = settings.split(",").filter(Boolean).map((setting) => {
    const [, key, value = ""] = /^\s*([^=]*?)\s*(?:=(.*))?$/s.exec(setting)!;
    return [key, valueOf(step, key, value)];
  });
  return { step, ...Object.fromEntries(entries) };
}

/** A step that holds no table, as {@link readStep} reads it. */
export function writtenStep({ step, ...settings }: CheckedStep): string {
  const words = Object.entries(settings).flatMap(([key, value]) => {
    if (!Array.isArray(value)) return value === undefined ? [] : [`${key}=${value}`];
    const items = value.map((end) => Math.abs(end) < Number.MAX_VALUE ? end : "");
    return [`${key}=${items.join(step === "select" ? "/" : "..")}`];
  });
  return words.length > 0 ? `${step}:${words.join(",")}` : step;
}
