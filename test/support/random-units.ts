import { seeded, system } from "./instances.js";

export const formulations = ["Gar1962", "CarArr2006", "KnuOstWat2018"].flatMap((costs) =>
  ["ArrCon2000", "MorLatRam2013", "DamKucRajAta2016", "PanGua2016", "WanHob2016"].flatMap((ramping) =>
    ["MorLatRam2013", "KnuOstWat2020"].map((startup) => ({
      use: [`${costs}.PwlCosts`, `${ramping}.Ramping`, `${startup}.StartupCosts`],
    })),
  ),
);

function randomUnit({ whole, chance, pick }, steps) {
  const series = (from, to, varies) => {
    const constant = whole(from, to);
    return Array.from({ length: steps }, () => (varies ? whole(from, to) : constant));
  };
  const [power, cost] = [[series(0, 30, chance(0.25))], [series(0, 600, chance(0.25))]];
  let slope = 0;
  for (let segments = whole(0, 3); segments > 0; segments--) {
    const width = series(0, 35, chance(0.15));
    slope += whole(0, 15);
    cost.push(cost.at(-1).map((value, t) => value + slope * width[t]));
    power.push(power.at(-1).map((value, t) => value + width[t]));
  }
  const minimum = Math.max(...power[0]);
  const limit = (from, to) => (chance(0.25) ? undefined : whole(from, to));
  const rising = (count, first, least, most) =>
    Array.from({ length: count }, (_, k) => (first += k === 0 ? 0 : whole(least, most)));
  const [categories, isOn] = [whole(1, 3), chance(0.5)];
  return {
    Bus: "b1",
    Type: "Thermal",
    "Production cost curve (MW)": power,
    "Production cost curve ($)": cost,
    "Startup delays (h)": rising(categories, whole(0, 2), 1, 2),
    "Startup costs ($)": rising(categories, whole(0, 200), 0, 400),
    "Minimum uptime (h)": pick([0, 1, 1, 2, 3, 4, steps + 2]),
    "Minimum downtime (h)": pick([0, 1, 1, 2, 3, steps + 2]),
    "Ramp up limit (MW)": limit(3, 40),
    "Ramp down limit (MW)": limit(3, 40),
    "Startup limit (MW)": limit(minimum, minimum + 40),
    "Shutdown limit (MW)": limit(Math.max(0, minimum - 3), minimum + 40),
    "Initial status (h)": (isOn ? 1 : -1) * whole(1, 4),
    "Initial power (MW)": isOn ? whole(power[0][0], power.at(-1)[0] + 3) : 0,
    "Must run?": Array.from({ length: steps }, () => chance(0.03)),
    "Reserve eligibility": chance(0.7) ? ["spin"] : [],
  };
}

/** Units with unequal limits, minimum times from 0 to beyond the horizon, and curves that may vary by step. */
export function randomSystem(seed, units, mostSteps, { flexiramp = false } = {}) {
  const random = seeded(seed);
  const { whole, chance } = random;
  const steps = seed % 7 === 0 ? 1 : whole(Math.ceil(mostSteps / 2), mostSteps);
  const generators = Array.from({ length: units }, (_, at) => [`g${at + 1}`, randomUnit(random, steps)]);
  const Reserves = {
    spin: { Type: "spinning", "Amount (MW)": whole(0, 20), "Shortfall penalty ($/MW)": whole(5, 60) },
  };
  if (flexiramp) {
    Reserves.flex = { Type: "flexiramp", "Amount (MW)": whole(5, 30), "Shortfall penalty ($/MW)": whole(5, 60) };
    for (const [, unit] of generators) if (chance(0.7)) unit["Reserve eligibility"].push("flex");
  }
  const load = Array.from({ length: steps }, () => units * (chance(0.3) ? whole(10, 20) : whole(20, 60)));
  return system(load, Object.fromEntries(generators), { Reserves, Parameters: { "Power balance penalty ($/MW)": 70 } });
}
