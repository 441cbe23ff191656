import { Report } from "../../support/json/report.js";
import { type Json, JsonObject } from "../../support/json/tree.js";
import { susceptanceOf } from "../instance/branches.js";
import { objectOf, parametersOf, rootOf, rounded } from "../instance/building.js";
import { unlessAbandoned } from "../sheets/sheet.js";
import { Case, type CaseRow } from "./case.js";
import { distinctNames, unitsOf } from "./generators.js";
import { type CaseBus, type LoadProfile, readLoadProfile } from "./load-profile.js";

export interface MatpowerOptions {
  /** `matpower`, the default, has taps and shifts. `admittance` is PowerModels' model, which has resistance in their place. */
  dcModel?: "matpower" | "admittance";
  /** A CSV file with a row for each step. */
  loadProfile?: string;
  /** Lets units stop and start. */
  freeCommitment?: boolean;
  /** Adds a contingency for each line. Any format takes this. */
  lineOutages?: boolean;
}

const ISOLATED = 4;
const HARD = -1;

/** Penalties for an hour, in a commitment problem. They rise with the dearest unit, so that it runs before load is cut. */
const PENALTY = { balance: 1000, timesDearest: 10, flowTimesBalance: 5 };

/** MATPOWER takes a limit of 0, or of a whole turn, for none. */
function angleLimit(degrees = 0): number | undefined {
  return degrees !== 0 && Math.abs(degrees) < 360 ? degrees : undefined;
}

type BusName = (number: number, at: number) => string | undefined;

function linesOf(
  mpc: Case,
  busName: BusName,
  basePower: number,
  penalty: number,
  { dcModel }: MatpowerOptions,
): [string, JsonObject][] {
  const rows = mpc.table("branch");
  const names = distinctNames(
    mpc.texts("branch_name", rows.length),
    rows.map(({ number }) => number),
    "l",
  );
  const rating = (limit: number): number | undefined => (limit === 0 || limit === Infinity ? undefined : limit);
  return rows.flatMap(
    ({ F_BUS, T_BUS, BR_R, BR_X, RATE_A, RATE_B, RATE_C, TAP, SHIFT, BR_STATUS, number, values, at }, l) => {
      const [source, target] = [busName(F_BUS, at), busName(T_BUS, at)];
      if (BR_STATUS <= 0 || source === undefined || target === undefined) return [];
      const isAdmittance = dcModel === "admittance";
      const susceptance = isAdmittance
        ? susceptanceOf(basePower, BR_X, BR_R)
        : susceptanceOf(basePower, BR_X * (TAP || 1));
      if (!Number.isFinite(susceptance))
        mpc.error(
          at,
          `row ${number} of branch: BR_X must be finite and not 0`,
          "BR_X",
          "give a small reactance, or join the two buses",
        );
      const [least, most] = [values[11], values[12]];
      const hasAngles = susceptance !== 0 && (angleLimit(least) ?? angleLimit(most)) !== undefined;
      const line = {
        "Source bus": source,
        "Target bus": target,
        "Susceptance (S)": susceptance,
        "Normal flow limit (MW)": rating(RATE_A),
        "Emergency flow limit (MW)": rating(RATE_C || RATE_B || RATE_A),
        "Flow limit penalty ($/MW)": penalty,
        "Phase shift (deg)": isAdmittance ? undefined : SHIFT || undefined,
        // Beside a limit on the other side, a 0 is one too.
        "Angle difference min (deg)": hasAngles && least > -360 ? least : undefined,
        "Angle difference max (deg)": hasAngles && most < 360 ? most : undefined,
      };
      return [[names[l], objectOf(line, at)] as [string, JsonObject]];
    },
  );
}

function linksOf(mpc: Case, busName: BusName): [string, JsonObject][] {
  if (mpc.cells("dclinecost").some((row) => row.slice(4).some((value) => value !== 0)))
    mpc.warn(mpc.at("dclinecost"), 'dclinecost is not modelled; a converted instance takes "Cost ($/MW)" on a link');
  return mpc.table("dcline").flatMap(({ F_BUS, T_BUS, BR_STATUS, PMIN, PMAX, LOSS0, LOSS1, number, at }) => {
    const [source, target] = [busName(F_BUS, at), busName(T_BUS, at)];
    if (BR_STATUS <= 0 || source === undefined || target === undefined) return [];
    if (PMIN < 0 && LOSS1 !== 0)
      mpc.warn(at, "this DC line loses power either way, where MATPOWER would let it gain power backwards", "LOSS1");
    const link = {
      "Source bus": source,
      "Target bus": target,
      "Minimum flow (MW)": PMIN,
      "Maximum flow (MW)": PMAX,
      "Loss factor": LOSS1 || undefined,
      "Fixed loss (MW)": LOSS0 || undefined,
    };
    return [[`dc${number}`, objectOf(link, at)] as [string, JsonObject]];
  });
}

/** The buses that are not isolated, and how to find one by its number. */
function busesOf(mpc: Case): { buses: (CaseBus & CaseRow<"bus">)[]; busName: BusName } {
  const rows = mpc.table("bus");
  const names = distinctNames(
    mpc.texts("bus_name", rows.length),
    rows.map(({ BUS_I }) => BUS_I),
    "b",
  );
  const byNumber = new Map<number, CaseBus & CaseRow<"bus">>();
  rows.forEach((row, at) => {
    if (byNumber.has(row.BUS_I)) mpc.error(row.at, `bus ${row.BUS_I} appears twice`, "twice");
    if (row.BUS_TYPE === ISOLATED && row.PD !== 0)
      mpc.warn(row.at, `bus ${row.BUS_I} is isolated, so it is left out with its load`, "isolated");
    byNumber.set(row.BUS_I, { ...row, name: names[at], number: row.BUS_I, area: row.BUS_AREA, load: row.PD });
  });
  const busName: BusName = (number, at) => {
    const bus = byNumber.get(number);
    if (!bus) mpc.error(at, `there is no bus ${number}`, "no bus");
    return bus?.BUS_TYPE === ISOLATED ? undefined : bus?.name;
  };
  return { buses: [...byNumber.values()].filter(({ BUS_TYPE }) => BUS_TYPE !== ISOLATED), busName };
}

/** A MATPOWER case as the JSON of an instance. Without options that is its DC optimal power flow, whose limits are hard. */
export function readMatpower(options: MatpowerOptions, report: Report): JsonObject | undefined {
  const mpc = Case.read(report);
  if (!mpc) return undefined;
  const basePower = Number(mpc.cells("baseMVA")[0]?.[0]);
  const missing =
    ["baseMVA", "bus", "gen"].find((name) => mpc.cells(name).length === 0) ?? (mpc.at("branch") ? undefined : "branch");
  if (missing) mpc.error(0, `this is not a whole MATPOWER case: it has no ${missing}`);
  else if (!(basePower > 0 && basePower < Infinity)) mpc.error(mpc.at("baseMVA"), "baseMVA must be a number above 0");
  const { buses, busName } = busesOf(mpc);
  if (report.failed) return undefined;
  const { loadProfile, freeCommitment = false, lineOutages } = options;
  const profile: LoadProfile | undefined =
    loadProfile === undefined
      ? { steps: 1, stepMinutes: 60, loads: new Map() }
      : unlessAbandoned(() => readLoadProfile(loadProfile, buses, report));
  if (!profile) return undefined;
  const stepHours = profile.stepMinutes / 60;
  const units = unitsOf(mpc, { busName, stepHours, isFree: freeCommitment, isOneStep: profile.steps === 1 });
  const isHard = loadProfile === undefined && !freeCommitment && !lineOutages;
  const penalty = stepHours * Math.max(PENALTY.balance, Math.ceil(PENALTY.timesDearest * units.steepest));
  const loadOf = (bus: CaseBus): Json =>
    bus.load === 0 && !profile.loads.get(bus)?.some(Boolean) ? 0 : (profile.loads.get(bus) ?? bus.load);
  const root = rootOf(parametersOf(profile.steps, profile.stepMinutes, profile.start, isHard ? HARD : penalty), {
    Buses: buses.map((bus) => [bus.name, objectOf({ "Load (MW)": loadOf(bus) }, bus.at)]),
    Generators: units.generators,
    "Price-sensitive loads": units.loads,
    "Transmission lines": linesOf(mpc, busName, basePower, isHard ? HARD : PENALTY.flowTimesBalance * penalty, options),
    "HVDC links": linksOf(mpc, busName),
    // On the default base of 100 MVA.
    "Shunt devices": buses
      .filter(({ GS }) => GS !== 0)
      .map(({ name, GS, at }) => [
        `${name} shunt`,
        objectOf({ Bus: name, "Conductance (p.u.)": rounded(GS / 100) }, at),
      ]),
  });
  mpc.warnOfUnread();
  return root;
}
