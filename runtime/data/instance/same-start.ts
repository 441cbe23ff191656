import { shortPath } from "../../support/errors.js";
import type { Report } from "../../support/json/report.js";
import { placeOf, subject } from "./bind.js";
import type { ScenarioData } from "./data.js";

/** The commitment is shared, so it has to start from one state. */
export function checkSameStart(data: ScenarioData, first: ScenarioData, report: Report): void {
  const [units, firstUnits] = [data, first].map((each) => each.table("ThermalUnit"));
  const [status, firstStatus] = [units, firstUnits].map((table) => table.column("initial_status"));
  units.names.forEach((name, g) => {
    const twin = firstUnits.index.get(name);
    if (twin === undefined || !(status.get(g) * firstStatus.get(twin) < 0)) return;
    const [here, there] = status.get(g) > 0 ? ["on", "off"] : ["off", "on"];
    const message = `${subject(units, g, status.field.key)}: it starts ${here} here and ${there} in ${shortPath(first.source.file)}, but scenarios share one commitment`;
    report.error({ code: "scenarios", message, at: placeOf(units, g, status.field.key), kind: "start" });
  });
}
