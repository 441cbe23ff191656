import type { Json } from "../../support/json/tree.js";
import { rounded } from "../instance/building.js";
import { SourceRecord } from "./records.js";

type Keys = Record<string, Json | undefined>;

/** A heat rate in BTU/kWh, times MW, is this many MMBTU an hour. */
const MMBTU_PER_RATE = 1e-3;
const MWH_PER_GWH = 1000;

function costCurve(unit: SourceRecord): Keys {
  const [least, most] = [unit.number("PMin MW"), unit.number("PMax MW")];
  const [fuelPrice, upkeep] = [unit.number("Fuel Price $/MMBTU"), unit.optional("VOM")];
  const points = [{ power: least, heat: MMBTU_PER_RATE * unit.number("HR_avg_0") * least }];
  if (Math.abs(unit.number("Output_pct_0") * most - least) > 0.01 * most)
    unit.fail("Output_pct_0", 'the curve must start at "PMin MW"');
  for (let k = 1; unit.has(`Output_pct_${k}`); k++) {
    const [power, last] = [unit.number(`Output_pct_${k}`) * most, points[k - 1]];
    if (power < last.power) unit.fail(`Output_pct_${k}`, "the curve's outputs must not fall");
    points.push({ power, heat: last.heat + MMBTU_PER_RATE * unit.number(`HR_incr_${k}`) * (power - last.power) });
  }
  if (Math.abs(points[points.length - 1].power - most) > 0.01 * most)
    unit.fail(`Output_pct_${points.length - 1}`, 'the curve must end at "PMax MW"');
  return {
    "Production cost curve (MW)": points.map(({ power }) => rounded(power)),
    "Production cost curve ($)": points.map(({ power, heat }) => rounded(fuelPrice * heat + upkeep * power)),
  };
}

/** A category that no start can fall into, as a colder one is reached as soon, is left out. */
function startups(unit: SourceRecord): Keys {
  const soonest = Math.ceil(Math.max(1, unit.number("Min Down Time Hr")));
  const categories = ["Hot", "Warm", "Cold"].map((state) => ({
    delay: Math.max(soonest, Math.ceil(unit.number(`Start Time ${state} Hr`))),
    cost: rounded(
      unit.number(`Start Heat ${state} MBTU`) * unit.number("Fuel Price $/MMBTU") +
        unit.optional("Non Fuel Start Cost $"),
    ),
  }));
  const reached = categories.filter(({ delay }, k) => categories.slice(k + 1).every((colder) => colder.delay > delay));
  return {
    "Startup costs ($)": reached.map(({ cost }) => cost),
    "Startup delays (h)": reached.map(({ delay }, k) => (k === 0 ? soonest : delay)),
  };
}

/** The tables give no state for a date, so each unit starts on at its minimum, and free to stop. */
export function thermalKeys(unit: SourceRecord): Keys {
  const ramp = rounded(60 * unit.number("Ramp Rate MW/Min"));
  return {
    Type: "Thermal",
    ...costCurve(unit),
    ...startups(unit),
    "Shutdown cost ($)": unit.optional("Non Fuel Shutdown Cost $") || undefined,
    "Minimum uptime (h)": unit.number("Min Up Time Hr"),
    "Minimum downtime (h)": unit.number("Min Down Time Hr"),
    "Ramp up limit (MW)": ramp,
    "Ramp down limit (MW)": ramp,
    "Initial status (h)": Math.ceil(Math.max(1, unit.number("Min Up Time Hr"))),
    "Initial power (MW)": unit.number("PMin MW"),
  };
}

export function profiledKeys(unit: SourceRecord, least: Json | undefined, most: Json | undefined): Keys {
  return {
    Type: "Profiled",
    "Cost ($/MW)": unit.optional("VOM"),
    "Minimum power (MW)": least ?? unit.number("PMin MW"),
    "Maximum power (MW)": most ?? unit.number("PMax MW"),
  };
}

/** A battery, or a solar plant with a heat store, which fills by `inflow`. */
export function storageKeys(unit: SourceRecord, store: SourceRecord, inflow?: number[]): Keys {
  const oneWay = Math.sqrt((unit.optional("Storage Roundtrip Efficiency") || 100) / 100);
  return {
    "Maximum level (MWh)": rounded(MWH_PER_GWH * store.number("Max Volume GWh")),
    "Initial level (MWh)": rounded(MWH_PER_GWH * store.optional("Initial Volume GWh")),
    "Allow simultaneous charging and discharging": false,
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": unit.optional("VOM"),
    "Charge efficiency": rounded(oneWay),
    "Discharge efficiency": rounded(oneWay),
    "Maximum charge rate (MW)": unit.optional("Pump Load MW"),
    "Minimum discharge rate (MW)": unit.number("PMin MW"),
    "Maximum discharge rate (MW)": unit.number("PMax MW"),
    "Natural inflow (MW)": inflow,
  };
}
