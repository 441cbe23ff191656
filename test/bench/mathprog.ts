/** The data section for `default.mod`, from a built problem of thermal units on one bus. */
export function mathProgData(problem) {
  const [data] = problem.scenarios;
  const units = data.table("ThermalUnit");
  const steps = Array.from({ length: data.steps }, (_, at) => at + 1);
  const finite = (value) => Math.min(value, 1e30);
  const get = (field, g) => finite(units.column(field).get(g));
  const param = (name, rows) => `param ${name} := ${rows.map((row) => row.join(" ")).join("\n")};`;
  const byUnit = (name, value) =>
    param(
      name,
      units.names.map((_, g) => [`g${g}`, value(g)]),
    );
  const byItem = (name, field, value) =>
    param(
      name,
      units.names.flatMap((_, g) =>
        units
          .column(field)
          .list(g)
          .flatMap((item, k) => value(item, g, k + 1)),
      ),
    );
  const curve = (name, field) =>
    byItem(name, field, (_, g, k) => steps.map((t) => [`g${g}`, k, t, units.column(field).get(g, t, k)]));
  return [
    `data; param T := ${data.steps}; set G := ${units.names.map((_, g) => `g${g}`).join(" ")};`,
    `param penalty := ${data.table("Parameters").column("balance_penalty").get(0)};`,
    param(
      "load",
      steps.map((t) => [t, data.table("Bus").column("load").get(0, t)]),
    ),
    param(
      "amount",
      steps.map((t) => [t, data.table("Reserve").column("amount").get(0, t)]),
    ),
    byUnit("points", (g) => units.column("curve_power").length(g)),
    byUnit("categories", (g) => units.column("startup_costs").length(g)),
    curve("power", "curve_power"),
    curve("price", "curve_cost"),
    byItem("start_cost", "startup_costs", (cost, g, k) => [[`g${g}`, k, cost]]),
    byItem("delay", "startup_delays", (hours, g, k) => [[`g${g}`, k, k === 1 ? 0 : Math.ceil(hours)]]),
    byUnit("UT", (g) => Math.max(1, get("min_up", g))),
    byUnit("DT", (g) => Math.max(1, get("min_down", g))),
    ...["ramp_up", "ramp_down", "startup_limit", "shutdown_limit", "must_run"].map((field) =>
      byUnit(field, (g) => get(field, g)),
    ),
    byUnit("on0", (g) => Number(get("initial_status", g) > 0)),
    byUnit("steps0", (g) => Math.abs(get("initial_status", g))),
    byUnit("q0", (g) => get("initial_power", g)),
    byUnit("eligible", (g) => units.column("reserves").length(g)),
    "end;\n",
  ].join("\n");
}
