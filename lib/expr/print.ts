/** Writes expressions as text that parses back to the same value, and as LaTeX. */
import { BINDING } from "./parse.ts";
import { type Expr, folder, type Operator } from "./tree.ts";

/** A written expression, and how tightly it holds together. */
interface Written {
  text: string;
  binding: number;
}

const ATOM = BINDING.power + 1;
const LOGIC: Partial<Record<Operator, [binding: number, latex: string]>> = {
  "||": [BINDING.or, "\\lor"],
  "&&": [BINDING.and, "\\land"],
  "<": [BINDING.compare, "<"],
  "<=": [BINDING.compare, "\\le"],
  ">": [BINDING.compare, ">"],
  ">=": [BINDING.compare, "\\ge"],
  "==": [BINDING.compare, "="],
  "!=": [BINDING.compare, "\\ne"],
};

const GREEK =
  ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho " +
    "varsigma sigma tau upsilon phi chi psi omega").split(" ");
const CAPITALS = new Map([..."ΓΔΘΛΞΠΣΦΨΩ"].map((letter) => [letter, greekName(letter)]));

/** The name of a Greek letter: `alpha` for α, and `Gamma` for Γ. */
export function greekName(letter: string): string {
  const small = letter.toLowerCase(), name = GREEK[small.charCodeAt(0) - 0x3b1] ?? letter;
  return small === letter ? name : name[0].toUpperCase() + name.slice(1);
}

function latexWord(word: string): string {
  if (word.length > 1 && GREEK.includes(word)) return `\\${word}`;
  const letters = word.normalize("NFKC").replaceAll("_", "\\_").replace(/[α-ωΓ-Ω]/g, (letter) => {
    const name = CAPITALS.get(letter) ?? GREEK[letter.charCodeAt(0) - 0x3b1];
    return name === undefined || name === "o" ? letter : `{\\${name}}`;
  });
  return word.length === 1 || /^\d+$/.test(letters) ? letters : `\\mathrm{${letters}}`;
}

/** A name in LaTeX: `k1` is k₁, `k_on` has a subscript, and `beta` is β. */
export function latexName(name: string): string {
  return name.split("₊").map((part) => {
    const [, body, charge] = /^(.*?)([⁰¹²³⁴-⁹]*[⁺⁻]+)?$/su.exec(part)!;
    const [, stem = body, low] = /^([^_]+?)_(.+)$/su.exec(body) ??
      /^(\p{L}+?)(\d+|[₀-₉ₐ-ₜᵢ-ᵪⱼ]+)$/u.exec(body) ?? [];
    const high = charge ? `^{${charge.normalize("NFKC").replaceAll("−", "-")}}` : "";
    return `${latexWord(stem)}${low ? `_{${latexWord(low)}}` : ""}${high}`;
  }).join(".");
}

function writeNumber(value: number, latex: boolean): Written {
  if (value === Math.PI) return { text: latex ? "\\pi" : "pi", binding: ATOM };
  const size = Math.abs(value);
  const far = size !== 0 && (size < 1e-4 || size >= 1e6);
  const text = far ? value.toExponential().replace("e+", "e") : String(value);
  if (far && latex) {
    return { text: text.replace(/e(.*)/, " \\times 10^{$1}"), binding: BINDING.product };
  }
  return { text, binding: value < 0 ? BINDING.product : ATOM };
}

function writer(latex: boolean): (expr: Expr) => Written {
  const round = (text: string): string => latex ? `\\left(${text}\\right)` : `(${text})`;
  const held = ({ text, binding }: Written, least: number): string =>
    binding < least ? round(text) : text;
  const factor = (part: Written): string =>
    part.text.startsWith("-") ? round(part.text) : held(part, BINDING.product);
  return folder<Written>((node, args) => {
    if (node.op === "number") return writeNumber(node.value, latex);
    if (node.op === "name") {
      return { text: latex ? latexName(node.name) : node.name, binding: ATOM };
    }
    const [a, b] = args;
    const logic = LOGIC[node.op];
    if (logic) {
      const [binding, mark] = logic;
      const sides = args.map((arg) => held(arg, binding + 1));
      return { text: sides.join(` ${latex ? mark : node.op} `), binding };
    }
    const list = (): string => args.map(({ text }) => text).join(", ");
    switch (node.op) {
      case "+": {
        const terms = args.map((arg) => held(arg, BINDING.sum)).map((text, i) =>
          i === 0 ? text : text.startsWith("-") ? ` - ${text.slice(1)}` : ` + ${text}`
        );
        return { text: terms.join(""), binding: BINDING.sum };
      }
      case "neg":
        return { text: `-${factor(a)}`, binding: BINDING.product };
      case "!":
        return { text: `${latex ? "\\lnot " : "!"}${held(a, ATOM)}`, binding: BINDING.sign };
      case "*": {
        const mark = !latex ? "*" : /^\d/.test(b.text) ? " \\cdot " : " \\, ";
        return { text: held(a, BINDING.product) + mark + factor(b), binding: BINDING.product };
      }
      case "/":
        if (latex) return { text: `\\frac{${a.text}}{${b.text}}`, binding: BINDING.power };
        return {
          text: `${held(a, BINDING.product)}/${held(b, BINDING.power)}`,
          binding: BINDING.product,
        };
      case "^": {
        const base = latex && a.text.includes("^") ? round(a.text) : held(a, ATOM);
        const exponent = latex ? `{${b.text}}` : held(b, ATOM);
        return { text: `${base}^${exponent}`, binding: BINDING.power };
      }
      case "tuple":
        return { text: round(list()), binding: ATOM };
      case "list":
        return { text: `[${list()}]`, binding: ATOM };
    }
    if (!latex) return { text: `${node.op}(${list()})`, binding: ATOM };
    if (node.op === "sqrt") return { text: `\\sqrt{${a.text}}`, binding: ATOM };
    if (node.op === "abs") return { text: `\\left|${a.text}\\right|`, binding: ATOM };
    const name = node.op === "log" ? "\\ln" : `\\operatorname{${node.op}}`;
    return { text: name + round(list()), binding: ATOM };
  });
}

/** An expression as plain text. */
export function toText(expr: Expr): string {
  return writer(false)(expr).text;
}

/** An expression as LaTeX, for math mode. */
export function toLatex(expr: Expr): string {
  return writer(true)(expr).text;
}
