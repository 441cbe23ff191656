import { line, running, seeded, system, unit } from "./instances.js";

/** Parts of a user's model, each of a kind that reaches over steps, owns something, or couples units. */
const features = {
  lag: ({ whole }) => `for t in Time {
    var order[t]: MW in 0 .. 15 MW before if t < 0 then 1 MW else 2 MW
    injection["b2", t] += order[t - ${whole(1, 3)}]
    cost ordered[t]: ${whole(5, 25)} USD/MW * order[t]
  }`,
  lead: ({ whole }, n = whole(1, 2)) => `for g in ThermalUnit, t in Time where t <= T - ${n} {
    injection[g.bus, t] -= ${whole(1, 4)} MW * switch_on[g, t + ${n}]
  }`,
  clip: ({ whole }) => `for t in Time {
    constraint tired[t]: sum(i in clip(t - ${whole(1, 3)}..t + ${whole(0, 1)}): production["a", i]) <= ${whole(90, 140)} MW
  }`,
  budget: ({ whole }) =>
    `constraint cap: sum(g in ThermalUnit where g != "peak", t in Time: production[g, t]) <= ${whole(250, 400)} MW`,
  days: ({ whole }) => `for d in 1..ceil(T / 3) {
    var top[d]: MW in 0 .. inf
    cost demand_charge[d]: ${whole(1, 9)} USD/MW * top[d]
    for t in clip(3 * d - 2..3 * d) { constraint under_top[d, t]: production["b", t] <= top[d] }
    constraint least[d]: sum(t in clip(3 * d - 2..3 * d): production["peak", t]) >= ${whole(1, 20)} MW
    output "Daily"[d] = sum(t in clip(3 * d - 2..3 * d): production["b", t])
  }`,
  target: ({ whole }) => `for p in Pond, t in Time {
    var volume[p, t]: MW in 0 .. 60 MW before 20 MW
    var release[p, t]: MW in 0 .. 20 MW
    constraint water[p, t]: volume[p, t] == volume[p, t - 1] + 5 MW - release[p, t]
    injection[p.bus, t] += release[p, t]
    output "Release"[p, t] = release[p, t]
  }
  for p in Pond { constraint full[p]: volume[p, T] >= ${whole(20, 45)} MW }`,
  firstStage: ({ whole }) => `for p in Pond {
    first_stage var built[p]: binary
    cost building[p]: ${whole(50, 900)} USD * built[p]
    output "Built"[p] = built[p]
    for t in Time {
      first_stage var runs[p, t]: binary before 0
      constraint needs[p, t]: runs[p, t] <= built[p]
      constraint rests[p, t]: runs[p, t] + runs[p, t - 1] <= 1
      injection[p.bus, t] += 12 MW * runs[p, t]
      output "Runs"[p, t] = runs[p, t]
    }
  }`,
  zone: ({ whole }) =>
    `for t in Time { constraint local[t]: sum(g in ThermalUnit where g.bus == "b2": production[g, t]) >= ${whole(5, 25)} MW }`,
};

/** A model with about half of the features, and an instance of two buses on which it has a schedule. */
export function randomModel(seed) {
  const random = seeded(seed);
  const { whole, chance } = random;
  const parts = Object.values(features).flatMap((write, at) => (chance(0.4) || at === seed % 8 ? [write(random)] : []));
  const extra = whole(1, 9);
  const loads = [1, 2].map(() => Array.from({ length: 7 }, () => whole(20, 60) + whole(1, 99) / 101));
  const slow = {
    "Minimum uptime (h)": whole(1, 3),
    "Ramp up limit (MW)": whole(15, 40),
    "Startup costs ($)": [whole(10, 200)],
  };
  /** With `inModel`, a part of the cost of "b" is a statement, and otherwise it is in the data. */
  return (inModel = false) => ({
    text: `entity Pond from "Ponds" { bus: Bus from "Bus" }
      model M extends Default {
        ${parts.join("\n")}
        // Without ties there is one best schedule.
        for t in Time { cost tilt[t]: t * (0.0113 USD/MW * t * production["a", t] + 0.0071 USD/MW * production["b", t]) }
        ${inModel ? `for t in Time { cost levy[t]: ${extra} USD/MW * production["b", t] }` : ""}
      }`,
    file: system(
      loads[0],
      {
        a: unit(10, 70, 10, { ...slow, ...running(30), "Reserve eligibility": ["spin"] }),
        b: unit(10, 50, 21.3 + (inModel ? 0 : extra), { ...slow, Bus: "b2", "Reserve eligibility": ["spin"] }),
        peak: unit(0, 200, 90, { Bus: "b2", "Must run?": true }),
      },
      {
        Buses: { b1: { "Load (MW)": loads[0] }, b2: { "Load (MW)": loads[1] } },
        "Transmission lines": { tie: line("b1", "b2", 10, { "Normal flow limit (MW)": 15 }) },
        Reserves: { spin: { Type: "spinning", "Amount (MW)": 12, "Shortfall penalty ($/MW)": 40 } },
        Ponds: { pond: { Bus: "b1" } },
      },
    ),
  });
}
