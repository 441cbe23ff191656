import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { scenarioText } from "../../../runtime/data/transform/rewrite.js";
import { compileModel, readInstance, writeTables } from "../../../runtime/index.js";
import { root, scratch, ucmc, ucmcJson } from "../../support/cli.js";
import { instanceOf, system, unit } from "../../support/instances.js";

const { file } = scratch();
const jsonOf = (instance) => JSON.parse(scenarioText(instance.scenarios[0]));
let folders = 0;

function folderWith(files) {
  const folder = file(`tables ${++folders}`);
  mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

async function roundTrip(instance, model) {
  const folder = folderWith({});
  writeTables(folder, instance, model);
  expect(jsonOf(await readInstance(folder, { model }))).toEqual(jsonOf(instance));
  return folder;
}

const withLoads = (loads, more = {}) =>
  folderWith({ "Buses.csv": "Name\nNord\nSüd\n", "Buses - Load (MW).csv": loads, ...more });
const loadsOf = async (...args) =>
  Object.values(jsonOf(await readInstance(withLoads(...args))).Buses).map((bus) => bus["Load (MW)"]);
const errorOf = (folder) =>
  readInstance(folder).then(
    () => "nothing was refused",
    ({ message }) => message,
  );

describe("the round trip", () => {
  it.each([
    ["five-bus.json"],
    ["water/cascade.json", "water/cascade.ucm"],
    ["plants/combined-cycle.json", "plants/combined-cycle.ucm"],
    ["water/cascade.json"],
  ])("is exact for %s, with %s", async (name, source) => {
    await roundTrip(
      await readInstance(join(root, "examples", name)),
      compileModel({ file: source && join(root, "examples", source) }),
    );
  });

  it("is exact for any names and any keys, and writes no formula", async () => {
    const text = fc.oneof(
      fc.string({ maxLength: 5 }),
      fc.constantFrom(
        "=1+1",
        "-x",
        "007",
        "1,5",
        "a\nb",
        " a",
        "'",
        "null",
        "TRUE",
        "g [1]",
        "a | b",
        "Step",
        "é€",
        "[1]",
        "a/b per c",
        "x - y",
        "CON",
        "@a\r",
      ),
    );
    const value = fc.oneof(
      text,
      fc.double({ noNaN: true }),
      fc.boolean(),
      fc.constant(null),
      fc.array(fc.oneof(text, fc.integer()), { maxLength: 3 }),
      fc.constant({ a: [1, { b: "=2" }] }),
    );
    const property = fc.asyncProperty(
      fc.uniqueArray(text, { minLength: 1, maxLength: 3 }),
      fc.dictionary(text, value, { maxKeys: 3 }),
      async (names, extra) => {
        const each = (member) => Object.fromEntries(names.map((name) => [name, member(name)]));
        const folder = await roundTrip(
          instanceOf(
            system(
              [0, 0],
              each((Bus) =>
                unit(0, 9, 1, {
                  ...extra,
                  Bus,
                  "Production cost curve (MW)": [0, [8, 9]],
                  "Commitment status": [true, null],
                  "Reserve eligibility": names,
                }),
              ),
              {
                Buses: each(() => ({ "Load (MW)": [1.125, -2] })),
                Interfaces: { i: { Branches: each(() => 1) } },
                LICENSE: names[0],
              },
            ),
          ),
        );
        for (const name of readdirSync(folder))
          expect(
            Papa.parse(readFileSync(join(folder, name), "utf8"), { delimiter: "," })
              .data.flat()
              .filter((cell) => /^\s*[=+@-]/.test(cell) && Number.isNaN(Number(cell))),
          ).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 15, numRuns: 40 });
  });
});

describe("a table as people save it", () => {
  const LOADS = [
    [1234.5, 2],
    [3, 4.25],
  ];

  it.each([
    ["semicolons and decimal commas", "Stunde;Nord;Süd\r\n1;1.234,5;3\r\n2;2;4,25\r\n"],
    [
      "a mark, a title, empty rows and another case",
      "\ufeffLoads, in MW,,\n,,\nSTEP,nord,SÜD\n1,1234.5,3\n\n2,2,4.25\n,,\n",
    ],
    ["Windows-1252 and tabs", Buffer.from("t\tNord\tSüd\n0\t1 234,5\t3\n1\t2\t4,25", "latin1")],
    ["thousands in quotes, and an empty first column", ',Step,Nord,Süd\n,1,"1,234.5",3\n,2,2,4.25'],
    ["a line that names the separator", "sep=;\nHour;Nord;Süd\nHE1;1234.5;3\nHE2;2;4.25"],
    ["no column of times", "Süd,Nord\n3,1234.5\n4.25,2"],
  ])("reads %s", async (_, text) => expect(await loadsOf(text)).toEqual(LOADS));

  it.each([
    ["2020-07-05 23:00", "2020-07-06", "2020-07-05T23:00"],
    ["2020-10-25T02:00:00+02:00", "2020-10-25T02:00:00+01:00", "2020-10-25T02:00+02:00"],
    ["05.07.2020 00:00 - 05.07.2020 01:00", "05.07.2020 01:00 - 05.07.2020 02:00", "2020-07-05T00:00"],
    ["7/5/2020 11:00 PM", "7/6/2020 12:00 AM", "2020-07-05T23:00"],
    ["5/7/20 23:00", "6/7/20 0:00", "2020-07-05T23:00"],
    ["5-Jul-20 1 am", "5-Jul-20 2 am", "2020-07-05T01:00"],
    ['"July 5, 2020 23:00"', '"July 5, 2020 24:00"', "2020-07-05T22:00"],
    ["44017", "44017.04167", "2020-07-05T00:00"],
    ["23:00", "00:00", undefined],
  ])("reads the times %s and %s", async (first, second, start) => {
    const { Parameters } = jsonOf(await readInstance(withLoads(`Time,Nord,Süd\n${first},1,2\n${second},3,4`)));
    expect([Parameters["Time horizon (h)"], Parameters["Start time"]]).toEqual([2, start]);
  });

  it("reads a date and an hour from columns of their own", async () => {
    for (const text of [
      "Date,Hour,Nord\n2020-07-05,24,1\n2020-07-06,1,2",
      "Year,Month,Day,Period,Nord\n2020,7,5,24,1\n2020,7,6,1,2",
    ])
      expect(jsonOf(await readInstance(withLoads(text))).Parameters["Start time"]).toBe("2020-07-05T23:00");
  });

  it("lets the start time settle the order of day and month", async () => {
    const parameters = { "Parameters.csv": "Name;Value\nVersion;0,4\nStart time;2020-05-07T00:00" };
    expect(await loadsOf("Time,Nord,Süd\n7/5/2020 0:00,1,2\n7/5/2020 1:00,3,4", parameters)).toEqual([
      [1, 3],
      [2, 4],
    ]);
  });

  it.each([
    ["Step,Nord\n1,5\n2,\n", "this cell is empty", "row 3, column B"],
    ["Step,Nord\n1,5\n2,5\n4,5", "a gap of 1 step", "row 4, column A"],
    ["Time,Nord\n2020-10-25 01:00,5\n2020-10-25 02:00,5\n\n2020-10-25 02:00,5", "is given twice", "row 5, column A"],
    ["Time,Nord\n1/2/2020 0:00,5\n1/2/2020 1:00,5", "may be 2020-02-01 or 2020-01-02", "row 2, column A"],
    ["Time,Nord\n0:00,5\n0:15,5\n0:30,5\n0:45,5\n1:00,5", "a step is 60 minutes", "row 3, column A"],
    ["Step;Nord\n1;980\n2;1.234", "may be 1.234 or 1234", "row 3, column B"],
    ["Step,Nord\n1,5,5\n2,6,5", "this column has no heading", "row 2, column C"],
    ["Step,Nord,Sued\n1,5,5", 'there is no "Sued"', "row 1, column C"],
    ["Step,Nord,nord\n1,5,5", "is given twice", "row 1, column C"],
    ["Step,Nord\n1,5\nTotal,5", '"Total" is not a time', "row 3, column A"],
    ['Step,Nord\n1,"5\n2,6', "quotation marks", "row 2, column B"],
  ])("refuses %j", async (text, cause, place) => {
    const message = await errorOf(withLoads(text));
    for (const part of ["Buses - Load (MW).csv", cause, place]) expect(message).toContain(part);
  });

  it("holds all tables to one horizon", async () => {
    expect(await errorOf(withLoads("Step,Nord\n1,5", { "Parameters.csv": "Time horizon (h),2" }))).toContain(
      "has 1 step, but the horizon in Parameters.csv has 2",
    );
    const other = { "Generators - Maximum power (MW).csv": "Time,w\n2020-07-06 00:00,1" };
    expect(await errorOf(withLoads("Time,Nord\n2020-07-05 00:00,5", other))).toContain(
      "starts at 2020-07-06 00:00, but",
    );
  });
});

it("converts, is edited, solves, and names the cell of a bad value", async () => {
  const folder = file("edited");
  const instance = system(
    [10, 20],
    { g: unit(0, 50, 2, { Fuel: "=Gas" }) },
    { Parameters: { "Start time": "2026-03-01T23:00" } },
  );
  await ucmc(["instance", "convert", file("edited.json", instance), "-o", `${folder}/`]);
  writeFileSync(join(folder, "Buses - Load (MW).csv"), "Zeit;b1\n01.03.2026 23:00;10,5\n02.03.2026 00:00;30");
  for (let run = 0; run < 2; run++)
    expect((await ucmcJson(["solve", folder, "--csv", join(folder, "out.csv")])).objective).toBe(81);
  expect(readFileSync(join(folder, "out.csv"), "utf8")).toContain(
    "s1,Thermal production (MW),,g,2,30,2026-03-02 00:00,'=Gas\n",
  );
  expect((await ucmc(["solve", folder, "--csv", join(folder, "Buses.csv")])).text).toContain("needs that file");
  expect(JSON.parse((await ucmc(["instance", "slice", folder, "--from", "2"])).stdout).Parameters["Start time"]).toBe(
    "2026-03-02T00:00",
  );
  const units = join(folder, "Generators.csv");
  writeFileSync(units, readFileSync(units, "utf8").replace("-24", "soon"));
  expect((await ucmc(["solve", folder])).text).toMatch(
    /expected a number, but found "soon"[^]*Generators.csv:2[^]*row 2, column H/,
  );
});

it("warns of a table that was saved as text", async () => {
  await ucmc(["instance", "convert", file("plain.json", system([5], { g: unit(0, 9, 1) })), "-o", `${file("saved")}/`]);
  file("saved/Storage units.txt", "Name\tBus");
  expect((await ucmc(["check", file("saved")])).text).toContain('"Storage units.txt" is not read');
});
