import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { lowerLibrary } from "../../compiler/compose.js";
import { analyzeSource } from "../../runtime/model/model.js";
import { root } from "../support/cli.js";

/** What is about the standard model by nature: other tools' formats, its validator, and what is defined for thermal units. */
const ALLOWED = [
  /^data\/instance\/(pglib|migrate|branches|building|unread-keys|repair|same-start)\.ts$/,
  /^data\/(matpower|rts-gmlc)\//,
  /^solution\/egret\.ts$/,
  /^solution\/validate\//,
  /^studies\/(prices\/aelmp|prepare\/\w+)\.ts$/,
];
/** Power flow is built in, so the runtime knows the grid. */
const GRID = ["Bus", "Line", "Contingency", "Parameters"];
const GRID_COMPONENTS = /^(Loads|PowerBalance|Overflow|PhaseShifters|\w+\.Transmission)$/;

it("the runtime knows none of the standard library's devices by name", () => {
  const ir = lowerLibrary(analyzeSource({}));
  const devices = ir.entities.filter(({ id }) => !GRID.includes(id));
  const declared = [...ir.definitions, ...ir.statements].filter(
    ({ owner, kind }) => owner !== "" && kind !== "add" && !GRID_COMPONENTS.test(owner),
  );
  const names = [
    ...devices.flatMap(({ id, section, fields }) => [id, section, ...fields.flatMap(({ name, key }) => [name, key])]),
    ...declared.flatMap(({ name, id }) => [name, id ?? name]),
  ].filter((name) => /[_ ]|[a-z][A-Z]/.test(name));
  expect(names).toEqual(expect.arrayContaining(["ThermalUnit", "is_on", "Is on", "min_up"]));
  const found = readdirSync(join(root, "runtime"), { recursive: true })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts") && !ALLOWED.some((place) => place.test(path)))
    .flatMap((path) => {
      const code = readFileSync(join(root, "runtime", path), "utf8").replace(/\/\*[^]*?\*\/|\/\/ .*/g, "");
      return [...new Set(names)].filter((name) => code.includes(`"${name}"`)).map((name) => `${path}: ${name}`);
    });
  expect(found).toEqual([]);
});
