import { Column, ScenarioData, Table, type Cell, type Series } from "../../data/instance/data.js";
import { fieldId } from "../../data/transform/field-roles.js";

function longerColumn(table: Table, column: Column, earlier: Table[], own: number, ahead: number): Column {
  const { field } = column;
  const cells = table.names.map((name, member): Cell => {
    const items = Array.from({ length: column.length(member) }, (_, at): Series => {
      const now = (step: number): number => column.get(member, Math.min(own, step), at + 1);
      const past = earlier.map((other) => {
        const twin = other.index.get(name);
        const same = other.column(field.name);
        // Positions of members, and of texts, mean something else in another file.
        const fits =
          twin !== undefined &&
          at < same.length(twin) &&
          field.keyEntity === undefined &&
          field.value.kind !== "entity" &&
          field.value.kind !== "text";
        return fits ? same.get(twin, 1, at + 1) : now(1);
      });
      const values = [...past, ...Array.from({ length: own + ahead }, (_step, t) => now(t + 1))];
      return values.every((value) => Object.is(value, values[0])) ? values[0] : values;
    });
    return { items, keys: Array.from(column.members(member)) };
  });
  return new Column(field, cells, column.texts);
}

/** A field of single values as the first file has it. */
function initialColumn(
  table: Table,
  column: Column,
  first: Table,
  tables: [own: ScenarioData, first: ScenarioData],
): Column {
  const { field } = column;
  const cells = table.names.map((name, member): Cell => {
    const twin = first.index.get(name);
    const value = twin === undefined ? column.get(member) : first.column(field.name).get(twin);
    if (twin === undefined || field.value.kind !== "entity") return { items: [value] };
    const [here, there] = tables.map((data) => data.table((field.value as { entity: string }).entity));
    return { items: [here.index.get(there.names[value]) ?? column.get(member)] };
  });
  return new Column(field, cells, column.texts);
}

/**
 * A real-time market's data as part of one run. A step of each `earlier` market comes before its own, and its last step
 * is repeated `ahead` times. The initial conditions are those of the run's first market.
 */
export function timeline(own: ScenarioData, earlier: ScenarioData[], initial: Set<string>, ahead = 0): ScenarioData {
  const tables = [...own.tables].map(([id, table]) => {
    const longer = new Table(table.entity, table.entries);
    const others = earlier.map((data) => data.table(id));
    for (const [name, column] of table.columns) {
      const { series, shape, value } = column.field;
      const isInitial = others.length > 0 && initial.has(fieldId(id, name)) && shape === "one" && value.kind !== "text";
      if (series) longer.columns.set(name, longerColumn(table, column, others, own.steps, ahead));
      else longer.columns.set(name, isInitial ? initialColumn(table, column, others[0], [own, earlier[0]]) : column);
    }
    return [id, longer] as const;
  });
  return new ScenarioData({ ...own.source, steps: earlier.length + own.steps + ahead }, own.name, 1, new Map(tables));
}
