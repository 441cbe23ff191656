import { type Json, JsonObject, normalKey } from "../../support/json/tree.js";
import { counted } from "../../support/numbers.js";
import { objectOf, rounded } from "../instance/building.js";
import { LABEL_KEYS } from "../instance/unread-keys.js";
import { Case } from "./case.js";
import { between, CHORD_ERROR, costOn, type Curve, curveOf } from "./costs.js";

export interface Units {
  generators: [string, JsonObject][];
  loads: [string, JsonObject][];
  /** The dearest MW, for an hour. */
  steepest: number;
}

interface Setting {
  busName(number: number, at: number): string | undefined;
  stepHours: number;
  isFree: boolean;
  isOneStep: boolean;
}

/** Long enough to free a unit that has no minimum times. */
const HOURS_ON_BEFORE = 24;

/** RAMP_AGC, RAMP_10 and RAMP_30, from 0. */
const RAMP_COLUMNS = [16, 17, 18];

function slopesOf(curve: Curve): number[] {
  return curve.slice(1).map(({ power, cost }, k) => (cost - curve[k].cost) / (power - curve[k].power));
}

/** What a generator may take from the grid is a load for each segment, and what it has to take is a fixed one. */
function addLoads(
  units: Units,
  name: string,
  keys: Record<string, Json | undefined>,
  curve: Curve,
  hours: number,
  at: number,
): void {
  const top = curve[curve.length - 1];
  const taken = between(curve, curve[0].power, Math.min(0, top.power));
  slopesOf(taken).forEach((slope, k, all) => {
    const load = {
      Bus: keys.Bus,
      "Revenue ($/MW)": rounded(slope * hours),
      "Demand (MW)": rounded(taken[k + 1].power - taken[k].power),
    };
    units.loads.push([all.length === 1 ? `${name} load` : `${name} load ${k + 1}`, objectOf(load, at)]);
  });
  if (top.power >= 0) return;
  const fixed = {
    "Cost ($/MW)": rounded((top.cost / top.power) * hours),
    "Minimum power (MW)": top.power,
    "Maximum power (MW)": top.power,
  };
  units.generators.push([name, objectOf({ ...keys, Type: "Profiled", ...fixed }, at)]);
}

/** A case's generators that are in service, as thermal units and as loads. */
export function unitsOf(mpc: Case, { busName, stepHours, isFree, isOneStep }: Setting): Units {
  const [rows, costs] = [mpc.table("gen"), mpc.table("gencost")];
  const units: Units = { generators: [], loads: [], steepest: 0 };
  if (costs.length !== rows.length && costs.length !== 2 * rows.length) {
    const message =
      costs.length === 0
        ? "the case has no gencost, so there is no cost to minimise"
        : `gencost has ${counted(costs.length, "row")}, but gen has ${rows.length}`;
    if (!mpc.report.failed) mpc.error(mpc.at("gencost"), message);
    return units;
  }
  const names = distinctNames(
    mpc.texts("gen_name", rows.length),
    rows.map(({ number }) => number),
    "g",
  );
  const [technologies, fuels] = ["gentype", "genfuel"].map((field, at) => {
    const own = mpc.texts(field, rows.length);
    return own.length > 0 ? own : mpc.texts("gen_name", rows.length, at + 1);
  });
  rows.forEach(({ GEN_BUS, GEN_STATUS, PG, PMIN, PMAX, number, values, at }, g) => {
    const Bus = busName(GEN_BUS, at);
    if (GEN_STATUS <= 0 && isFree)
      mpc.warn(at, `generator ${JSON.stringify(names[g])} is out of service, so it is left out`, "status");
    if (GEN_STATUS <= 0 || Bus === undefined) return;
    if (!(PMIN <= PMAX && Number.isFinite(PMAX - PMIN)))
      return mpc.error(
        at,
        `row ${number} of gen: PMIN and PMAX must be finite and in order, but are ${PMIN} and ${PMAX}`,
        "range",
      );
    const curve = curveOf(costs[g], PMIN, PMAX);
    if (typeof curve === "string") return mpc.error(costs[g].at, `row ${number} of gencost: ${curve}`, "cost");
    const slopes = slopesOf(curve);
    units.steepest = Math.max(units.steepest, ...slopes);
    if (costs[g].MODEL === 2 && curve.length > 2)
      mpc.report.warn({
        code: "approximated",
        message: `this polynomial cost is taken as a curve of chords, within ${100 * CHORD_ERROR}% of it`,
        at: costs[g].at,
        kind: "",
      });
    if (!isOneStep && RAMP_COLUMNS.some((column) => values[column] > 0 && values[column] < Infinity))
      mpc.warn(at, "ramp rates are not modelled; a converted instance takes ramp limits", "ramp");
    if (PMIN < 0 && slopes.some((slope, k) => slope < slopes[k - 1] - 1e-6))
      return mpc.error(
        costs[g].at,
        `row ${number} of gencost: the cost of a generator that can be a load must be convex`,
        "convex",
      );
    const keys = {
      Bus,
      Type: "Thermal",
      [LABEL_KEYS.fuel]: fuels[g] || undefined,
      [LABEL_KEYS.technology]: technologies[g] || undefined,
    };
    if (PMIN < 0) addLoads(units, names[g], keys, curve, stepHours, at);
    if (PMAX < 0 || (PMIN < 0 && PMAX === 0 && costOn(curve, 0) === 0)) return;
    const produced = between(curve, Math.max(0, PMIN), PMAX);
    const thermal = {
      "Production cost curve (MW)": produced.map(({ power }) => power),
      "Production cost curve ($)": produced.map(({ cost }) => cost * stepHours),
      "Startup costs ($)": costs[g].STARTUP ? [costs[g].STARTUP] : undefined,
      "Shutdown cost ($)": costs[g].SHUTDOWN || undefined,
      "Initial status (h)": HOURS_ON_BEFORE,
      "Initial power (MW)": Math.min(PMAX, Math.max(0, PMIN, PG)),
      "Must run?": isFree ? undefined : true,
    };
    units.generators.push([names[g], objectOf({ ...keys, ...thermal }, at)]);
  });
  return units;
}

/** The names that a case gives, with the number after one that is not unique. Without a name, `prefix` and the number. */
export function distinctNames(given: string[], numbers: number[], prefix: string): string[] {
  const names = numbers.map((number, at) => given[at]?.replace(/\s+/g, " ") || `${prefix}${number}`);
  const counts = new Map<string, number>();
  for (const name of names.map(normalKey)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const distinct = names.map((name, at) => (counts.get(normalKey(name)) === 1 ? name : `${name} (${numbers[at]})`));
  return new Set(distinct).size === distinct.length ? distinct : numbers.map((number) => `${prefix}${number}`);
}
