import loadHighs from "highs";

const highs = await loadHighs();

/** The cost of the starts in one unit's commitment, or undefined if that breaks a minimum time or must-run. */
function startupCost(unit, on) {
  let [wasOn, time, total] = [unit["Initial status (h)"] > 0, Math.abs(unit["Initial status (h)"]), 0];
  for (const [t, isOn] of on.entries()) {
    if (unit["Must run?"][t] && !isOn) return undefined;
    if (isOn !== wasOn && time < unit[wasOn ? "Minimum uptime (h)" : "Minimum downtime (h)"]) return undefined;
    if (isOn && !wasOn)
      total +=
        unit["Startup costs ($)"][
          Math.max(
            0,
            unit["Startup delays (h)"].findLastIndex((delay) => delay <= time),
          )
        ];
    [wasOn, time] = [isOn, isOn === wasOn ? time + 1 : 1];
  }
  return total;
}

/** The rows of one unit whose commitment is known, straight from the problem's definition. */
function unitRows(unit, g, on, objective) {
  const limit = (key) => unit[`${key} limit (MW)`] ?? 1e6;
  const rows = [`q${g}_0 = ${unit["Initial power (MW)"]}`];
  on.forEach((isOn, at) => {
    const [q, before, r, c] = [`q${g}_${at + 1}`, `q${g}_${at}`, `r${g}_${at + 1}`, `c${g}_${at + 1}`];
    const [power, cost] = ["MW", "$"].map((what) =>
      unit[`Production cost curve (${what})`].map((series) => series[at]),
    );
    const wasOn = at === 0 ? unit["Initial status (h)"] > 0 : on[at - 1];
    rows.push(`${q} + ${r} <= ${isOn ? power.at(-1) : 0}`, `${r} <= ${unit["Reserve eligibility"].length * 1e6}`);
    if (isOn && wasOn)
      rows.push(`${q} + ${r} - ${before} <= ${limit("Ramp up")}`, `${before} - ${q} <= ${limit("Ramp down")}`);
    if (isOn && !wasOn)
      rows.push(`${q} + ${r} <= ${Math.min(limit("Startup"), at > 0 ? power[0] + limit("Ramp up") : 1e6)}`);
    if (!isOn && wasOn)
      rows.push(
        `${before} <= ${Math.min(limit("Shutdown"), unit["Production cost curve (MW)"][0][Math.max(0, at - 1)] + limit("Ramp down"))}`,
      );
    if (!isOn) return;
    objective.push(c);
    rows.push(`${q} >= ${power[0]}`, `${c} >= ${cost[0]}`);
    power.slice(1).forEach((point, k) => {
      const slope = (cost[k + 1] - cost[k]) / (point - power[k]);
      if (point > power[k]) rows.push(`${c} - ${slope} ${q} >= ${cost[k] - slope * power[k]}`);
    });
  });
  return rows;
}

function dispatchCost(file, commitment) {
  const units = Object.values(file.Generators);
  const objective = [];
  return systemCost(
    file,
    [...units.keys()],
    objective,
    units.flatMap((unit, g) => unitRows(unit, g, commitment[g], objective)),
  );
}

/** The least cost of meeting load and reserve from the units `names`, whose own rows and costs are given. */
function systemCost(file, names, objective, rows) {
  const { spin } = file.Reserves;
  file.Buses.b1["Load (MW)"].forEach((load, at) => {
    const all = (letter) => names.map((g) => `${letter}${g}_${at + 1}`).join(" + ");
    rows.push(`${all("q")} + shed${at} = ${load}`, `${all("r")} + short${at} >= ${spin["Amount (MW)"]}`);
    objective.push(
      `${file.Parameters["Power balance penalty ($/MW)"]} shed${at}`,
      `${spin["Shortfall penalty ($/MW)"]} short${at}`,
    );
  });
  const answer = highs.solve(`Minimize\n ${objective.join(" + ")}\nSubject To\n ${rows.join("\n ")}\nEnd`, {
    output_flag: false,
  });
  return answer.Status === "Optimal" ? answer.ObjectiveValue : Infinity;
}

function allowedPatterns(unit, steps) {
  return Array.from({ length: 2 ** steps }, (_, bits) =>
    Array.from({ length: steps }, (_, t) => ((bits >> t) & 1) === 1),
  )
    .map((on) => ({ on, cost: startupCost(unit, on) }))
    .filter(({ cost }) => cost !== undefined);
}

/** The value of a `randomSystem`'s convex hull, as one linear program with a weighted copy of each unit for each pattern (Balas). */
export function hullValue(file) {
  const steps = file.Parameters["Time horizon (h)"];
  const objective = [];
  const copies = [];
  const rows = Object.values(file.Generators).flatMap((unit, g) => {
    const own = allowedPatterns(unit, steps).map(({ on, cost }, k) => ({ on, cost, copy: `${g}x${k}` }));
    copies.push(...own.map(({ copy }) => copy));
    objective.push(...own.map(({ copy, cost }) => `${cost} w${copy}`));
    const weighted = own.flatMap(({ on, copy }) =>
      unitRows(unit, copy, on, objective).map((row) =>
        row.replace(
          /([<>]?=) (\S+)$/,
          (_, relation, limit) => `${limit < 0 ? "+" : "-"} ${Math.abs(limit)} w${copy} ${relation} 0`,
        ),
      ),
    );
    return [...weighted, `${own.map(({ copy }) => `w${copy}`).join(" + ")} = 1`];
  });
  return systemCost(file, copies, objective, rows);
}

/** The optimum of a `randomSystem` by trying every commitment, or null if none is feasible. */
export function bruteForce(file) {
  const steps = file.Parameters["Time horizon (h)"];
  let plans = [{ commitment: [], cost: 0 }];
  for (const unit of Object.values(file.Generators)) {
    const allowed = allowedPatterns(unit, steps);
    plans = plans.flatMap((plan) =>
      allowed.map(({ on, cost }) => ({ commitment: [...plan.commitment, on], cost: plan.cost + cost })),
    );
  }
  const best = Math.min(...plans.map(({ commitment, cost }) => cost + dispatchCost(file, commitment)));
  return best === Infinity ? null : best;
}
