import { existsSync } from "node:fs";
import { Report } from "../../support/json/report.js";
import { JsonObject, normalKey } from "../../support/json/tree.js";
import { susceptanceOf } from "../instance/branches.js";
import { objectOf, parametersOf, rootOf, rounded } from "../instance/building.js";
import { LABEL_KEYS } from "../instance/unread-keys.js";
import { unlessAbandoned } from "../sheets/sheet.js";
import { pathIn, readRecords, SourceRecord } from "./records.js";
import { parseDays, SeriesFiles } from "./series.js";
import { profiledKeys, storageKeys, thermalKeys } from "./units.js";

export interface RtsOptions {
  /** The days to read of RTS-GMLC, as in `2020-07-05..2020-07-18`. By default its first. */
  dates?: string;
}

type Members = [string, JsonObject][];

/** The tables give no penalties. In $/MW, reserve goes before a line is overloaded, and that before load is cut. */
const PENALTY = { reserve: 1000, balance: 10_000 };
const BASE_POWER = 100;

/** The folder with the source tables, if `path` is RTS-GMLC's or a part of it. */
export function sourceFolderIn(path: string): string | undefined {
  return [".", "SourceData", "RTS_Data/SourceData"]
    .map((part) => pathIn(path, part))
    .find((folder) => ["gen.csv", "timeseries_pointers.csv"].every((name) => existsSync(pathIn(folder, name))));
}

class RtsReader {
  private readonly series: SeriesFiles;
  private readonly buses: SourceRecord[];
  private readonly products: SourceRecord[];

  constructor(
    private readonly folder: string,
    { dates }: RtsOptions,
    private readonly report: Report,
  ) {
    this.series = new SeriesFiles(folder, dates === undefined ? undefined : parseDays(dates), report);
    this.buses = readRecords(pathIn(folder, "bus.csv"), "Bus ID", report);
    this.products = this.optionalTable("reserves.csv", "Reserve Product");
  }

  instance(lineOutages: boolean): JsonObject {
    const { series, report, folder } = this;
    const units = readRecords(pathIn(folder, "gen.csv"), "GEN UID", report);
    const root = rootOf(parametersOf(series.hours, 60, { minutes: series.days.first }, PENALTY.balance), {
      Buses: this.loads(),
      ...this.units(units),
      "Transmission lines": readRecords(pathIn(folder, "branch.csv"), "UID", report).map(lineOf),
      "HVDC links": this.optionalTable("dc_branch.csv", "UID").map(linkOf),
      Reserves: this.products.map((product) => this.reserveOf(product)),
      "Shunt devices": this.buses.filter((bus) => bus.optional("MW Shunt G") !== 0).map(shuntOf),
    });
    root.set("SOURCE", "RTS-GMLC, by DOE/NREL/Alliance. Its data use agreement applies.");
    series.warnOfUnused();
    const leftOut = [
      "forced outages and maintenance of units and lines",
      "the reservoirs of hydro units, which follow their series",
      "the costs, times and energy of a store's starts and stops, and its inflow limit",
      "the losses of the DC link",
      ...(lineOutages ? [] : ["limits after the loss of a line, which --line-outages adds"]),
    ];
    report.warn({ code: "not-modelled", message: `of RTS-GMLC, these are not modelled: ${leftOut.join("; ")}`, at: 0 });
    return root;
  }

  private optionalTable(name: string, key: string, isUnique = true): SourceRecord[] {
    const path = pathIn(this.folder, name);
    if (existsSync(path)) return readRecords(path, key, this.report, isUnique);
    this.report.warn({ code: "table", message: `there is no ${name}, so the instance has nothing of it`, at: 0 });
    return [];
  }

  /** Each bus has the share of its area's load that it has in the table. */
  private loads(): Members {
    const areas = new Map<string, { total: number; series?: number[] }>();
    for (const bus of this.buses) {
      const area = areas.get(bus.text("Area")) ?? { total: 0, series: this.series.find("MW Load", bus.text("Area")) };
      areas.set(bus.text("Area"), { ...area, total: area.total + bus.number("MW Load") });
    }
    return this.buses.map((bus) => {
      const { total = 0, series } = areas.get(bus.text("Area")) ?? {};
      const share = bus.number("MW Load") / total;
      if (share && !series)
        bus.fail("Area", `timeseries_pointers.csv has no "MW Load" for the area ${JSON.stringify(bus.text("Area"))}`);
      return [
        bus.text("Bus ID"),
        objectOf({ "Load (MW)": share ? series?.map((load) => rounded(load * share)) : 0 }, bus.at()),
      ];
    });
  }

  private units(units: SourceRecord[]): Record<"Generators" | "Storage units", Members> {
    const stores = this.optionalTable("storage.csv", "GEN UID", false).filter(
      (store) => store.text("position") !== "tail",
    );
    const sections = { Generators: [] as Members, "Storage units": [] as Members };
    for (const unit of units) {
      const name = unit.text("GEN UID");
      const [least, most] = ["PMin MW", "PMax MW"].map((parameter) => this.series.find(parameter, name));
      // A synchronous condenser makes only reactive power.
      if (!most && unit.number("PMax MW") === 0) continue;
      const store = most ? undefined : stores.find((each) => each.text("GEN UID") === name);
      const type = unit.text("Unit Type");
      if (!store && !most && /^(storage|csp|pv|rtpv|wind|hydro|ror)$/i.test(type))
        unit.fail("Unit Type", `${JSON.stringify(name)} has neither a series of "PMax MW" nor a store`);
      const keys = store
        ? storageKeys(unit, store, this.series.find("Natural_Inflow", name, store.text("Storage")))
        : most || least
          ? profiledKeys(unit, least, most)
          : thermalKeys(unit);
      const labels = { [LABEL_KEYS.fuel]: unit.text("Fuel"), [LABEL_KEYS.technology]: unit.text("Category") };
      const member = objectOf(
        { Bus: unit.text("Bus ID"), ...labels, ...keys, "Reserve eligibility": this.productsOf(unit) },
        unit.at(),
      );
      sections[store ? "Storage units" : "Generators"].push([name, member]);
    }
    return sections;
  }

  private productsOf(unit: SourceRecord): string[] | undefined {
    const area = this.buses.find((bus) => bus.text("Bus ID") === unit.text("Bus ID"))?.text("Area") ?? "";
    const eligible = this.products.filter(
      (product) =>
        product.list("Eligible Regions").includes(area) &&
        product
          .list("Eligible Device SubCategories")
          .map(normalKey)
          .includes(normalKey(unit.text("Category"))),
    );
    return eligible.length > 0 ? eligible.map((product) => product.text("Reserve Product")) : undefined;
  }

  private reserveOf(product: SourceRecord): Members[number] {
    const [name, direction] = [product.text("Reserve Product"), product.text("Direction").toLowerCase()];
    if (direction !== "up" && direction !== "down") product.fail("Direction", 'the direction must be "Up" or "Down"');
    const keys = {
      Type: direction === "up" ? "spinning" : "down",
      "Amount (MW)": this.series.find("Requirement", name) ?? product.number("Requirement (MW)"),
      "Shortfall penalty ($/MW)": PENALTY.reserve,
      "Response time (min)": product.number("Timeframe (sec)") / 60,
    };
    return [name, objectOf(keys, product.at())];
  }
}

function endsOf(branch: SourceRecord): Record<string, string> {
  return { "Source bus": branch.text("From Bus"), "Target bus": branch.text("To Bus") };
}

function lineOf(branch: SourceRecord): Members[number] {
  if (branch.number("X") === 0) branch.fail("X", "the reactance must not be 0");
  const keys = {
    "Susceptance (S)": susceptanceOf(BASE_POWER, branch.number("X") * (branch.optional("Tr Ratio") || 1)),
    "Normal flow limit (MW)": branch.number("Cont Rating"),
    "Emergency flow limit (MW)": branch.number("LTE Rating"),
  };
  return [branch.text("UID"), objectOf({ ...endsOf(branch), ...keys }, branch.at())];
}

function linkOf(branch: SourceRecord): Members[number] {
  return [
    branch.text("UID"),
    objectOf({ ...endsOf(branch), "Maximum flow (MW)": branch.number("MW Load") }, branch.at()),
  ];
}

function shuntOf(bus: SourceRecord): Members[number] {
  const keys = { Bus: bus.text("Bus ID"), "Conductance (p.u.)": bus.number("MW Shunt G") / BASE_POWER };
  return [`${keys.Bus} shunt`, objectOf(keys, bus.at())];
}

/** RTS-GMLC's source tables and day-ahead series, as the JSON of an instance. */
export function readRtsGmlc(
  folder: string,
  options: RtsOptions & { lineOutages?: boolean },
  report: Report,
): JsonObject | undefined {
  return unlessAbandoned(() => new RtsReader(folder, options, report).instance(options.lineOutages ?? false));
}
