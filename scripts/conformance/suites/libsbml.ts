/**
 * libSBML's consistency check finds no error in what Kinefit writes. It needs a Python with
 * python-libsbml: `python3`, or the one that `LIBSBML_PYTHON` names.
 */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { modelContent } from "../../../lib/exchange/write_model.ts";
import { NATIVE_MODELS } from "../../../tests/exchange/native_models.ts";
import { modelOfCase, refusalOf, sbmlCases } from "../sbml_cases.ts";
import type { Suite } from "../suite.ts";

const PYTHON = Deno.env.get("LIBSBML_PYTHON") || "python3";
const CHECKER = fileURLToPath(new URL("../check_consistency.py", import.meta.url));

/** Why the suite cannot run here, if it cannot. */
export function lacking(): string | undefined {
  if (spawnSync(PYTHON, ["-c", "import libsbml"]).status === 0) return undefined;
  return `${PYTHON} has no libsbml; set LIBSBML_PYTHON to a Python that does`;
}

export const cases: Suite = async (folder) => {
  const texts = new Map<string, string>();
  for (const [name, model] of Object.entries(NATIVE_MODELS)) {
    texts.set(name, await modelContent("model.xml", model));
  }
  for (const reference of sbmlCases(folder).filter((each) => !refusalOf(each))) {
    texts.set(
      reference.id,
      await modelContent("model.xml", await modelOfCase(reference, reference.sbml)),
    );
  }
  const input = [...texts.values()].map((text) => `${JSON.stringify(text)}\n`).join("");
  const { status, stdout, stderr } = spawnSync(PYTHON, [CHECKER], {
    input,
    encoding: "utf8",
    maxBuffer: 1e8,
  });
  assert.equal(status, 0, stderr);
  const answers = stdout.trim().split("\n");
  return [...texts.keys()].map((name, i) => ({
    name,
    run: () => assert.deepEqual(JSON.parse(answers[i]), []),
  }));
};
