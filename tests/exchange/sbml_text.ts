/** Small SBML files, written for tests. */
import { readModel } from "../../mod.ts";

const COMP =
  'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"';

/** A file whose model starts on line 3. `after` follows the model. */
export function sbml(body, { after = "", root = "", model = "" } = {}) {
  return `<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2" ${COMP} ${root}>
<model id="main" ${model}>
${body}
</model>${after}</sbml>`;
}

export const read = (xml) => readModel(new TextEncoder().encode(xml));

/** MathML for a number, an id, markup, or a list of an operator and its arguments. */
export function term(value) {
  if (typeof value === "number") return `<cn>${value}</cn>`;
  if (typeof value === "string") return value[0] === "<" ? value : `<ci>${value}</ci>`;
  const [head, ...args] = value;
  return `<apply>${head[0] === "<" ? head : `<${head}/>`}${args.map(term).join("")}</apply>`;
}

export const symbol = (name) =>
  `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/${name}">x</csymbol>`;
export const math = (value) =>
  `<math xmlns="http://www.w3.org/1998/Math/MathML">${term(value)}</math>`;
export const list = (name, ...items) => `<listOf${name}>${items.join("\n")}</listOf${name}>`;

export const parameters = (values) =>
  list(
    "Parameters",
    Object.entries(values).map(([id, value]) =>
      `<parameter id="${id}" ${value === null ? "" : `value="${value}"`} constant="false"/>`
    ).join(""),
  );

export const rule = (kind, variable, value) =>
  `<${kind}Rule ${variable && `variable="${variable}"`}>${math(value)}</${kind}Rule>`;

export const species = (id, more, { amount = false, boundary = false } = {}) =>
  `<species id="${id}" compartment="C" ${more} hasOnlySubstanceUnits="${amount}" boundaryCondition="${boundary}" constant="false"/>`;

export const compartment = (size) =>
  list("Compartments", `<compartment id="C" size="${size}" constant="false"/>`);

export const decay = (id, law, more = "") =>
  list(
    "Reactions",
    `<reaction id="J" ${more}>${
      list("Reactants", `<speciesReference species="${id}" stoichiometry="1"/>`)
    }<kineticLaw>${math(law)}</kineticLaw></reaction>`,
  );
