import { isExtension } from "../../../compiler/extensions.js";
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

/** Building is decided once, so the first scenario says what it costs, as in format 0.5. */
export function shareBuildingCosts(data: ScenarioData, first: ScenarioData, report: Report): void {
  for (const [id, table] of data.tables) {
    const firstTable = first.table(id);
    for (const name of ["investment", "investment_weight", "max_circuits"]) {
      const [here, there] = [table, firstTable].map(({ columns }) => columns.get(name));
      if (!here || !there || !isExtension(here.field)) continue;
      table.names.forEach((memberName, member) => {
        const twin = firstTable.index.get(memberName);
        if (twin === undefined || here.get(member) === there.get(twin)) return;
        here.values[here.start[here.first[member]]] = there.get(twin);
        const message = `${subject(table, member, here.field.key)}: scenarios share what is built, so the ${there.get(twin)} of ${shortPath(first.source.file)} holds`;
        report.warn({ code: "scenarios", message, at: placeOf(table, member, here.field.key), kind: name });
      });
    }
  }
}
