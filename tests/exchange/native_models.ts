/** Models in Kinefit's own language, with all that SBML has to say in another way. */
import { type ReactionModel, reactionModel } from "../../mod.ts";

const pool = reactionModel("(p, d), 0 <--> X; p = 2; d = 0.5; X = 1");

/** Each is solved from 0 to 10. */
export const NATIVE_MODELS: Record<string, ReactionModel> = {
  "mass action": reactionModel(
    "k, 2A --> B; kb, B + O --> n*C; @parameters O = 2 [isconstantspecies = true]",
    {
      initial: { A: "2*n", B: 0, C: 0 },
      parameters: { k: 0.3, kb: "k/2", n: 3 },
    },
  ),
  "names that are not ids": reactionModel(
    "α, Ca²⁺ --> kₐ; alpha, kₐ --> time; α = 1; alpha = 0.2; Ca²⁺ = 1; kₐ = 0; time = 0",
  ),
  "a fed batch with units": reactionModel(
    `@volume V = "500 mL"
     @feeds "20 mL/min"*off(4) => [B ~ "2 M"]
     @doses 5 => [A ~ 1, volume ~ 0.1]
     @parameters k = 0.01 [unit = "1/(M*s)"]
     k, A + B --> C`,
    { initial: { A: "400 mM", B: 0, C: 0 } },
  ),
  "timed events in order": reactionModel(`k, A --> 0; k = 0.2; A = 1; T = 3
    @discrete_events [-1, 0, 2, T] => [A ~ A + 1, T ~ 7]
    @discrete_events 2 => [A ~ 2A]`),
  "a bouncing ball": reactionModel(`D(x) ~ v; D(v) ~ -1; x = 1; v = 0
    @continuous_events [x ~ 0] => [v ~ -0.9v]`),
  "a dividing cell": reactionModel(`D(V) ~ 0.3V; V = 1; n = 0
    @continuous_events [V ~ 2] => [V ~ V/2, n ~ n + 1]
    @discrete_events [8.3] => [V ~ 2.5]`),
  "crossings both ways": reactionModel(`D(x) ~ cos(t); x = 0; n = 0
    @continuous_events [x ~ 0.5, x ~ -0.5] => [n ~ n + 1]`),
  "an input": reactionModel("@inputs u = [(1, 0), (3, 2), (6, 1)]; u, 0 --> A; A = 0"),
  "an implicit equation": reactionModel(
    "@variables H = 1; @species W = 2; k*H, c --> 0; H^2 + W*H ~ c; D(W) ~ 0; k = 0.3; c = 4",
  ),
  "every function": reactionModel(`D(x) ~ 0.07; x = 0.11
    a ~ expm1(x) + log1p(x) + log2(x) + log10(x) + cbrt(-x) + sqrt(x) + logistic(x) + xlogy(x, 2)
    b ~ sign(x - 0.5) + round(7x) + mod(-9x, 2) + rem(-9x, 2) + min(x, 0.3) + max(x, 0.3) + ceil(x)
    c ~ (x > 0.3 && !(x > 0.6) || off(1)) + asinh(x) + atanh(x) + acosh(1 + x) + sec(x) + 1e-30*pi`),
  "subsystems": reactionModel("k, a.X --> b.X; k = 1", { systems: { a: pool, b: pool } }),
  "a growing compartment": reactionModel(`
    @variables V = 1
    @species A = 2 [compartment = V] B = 0 [compartment = V, conversion_factor = 2f]
    @species E = 1 [compartment = V] F = 3 [compartment = V, boundary = true]
    D(V) ~ 0.1V; D(E) ~ -0.1; f = 1.5; k = 0.2; n ~ 1 + t/10
    J: k, A + F --> B
    k*B, B => n*A
    @events (V > 1.5) => [V ~ 1, A ~ A + 1], [delay = 0.5]
    @discrete_events [7.5] => [B ~ 1]`),
};
