import { describe, expect, it } from "vitest";
import { computePrices } from "../../../runtime/index.js";
import { line, meshedGrid, optimum, system, unit } from "../../support/instances.js";
import { near } from "../../support/near.js";

const LMP = "Locational marginal price";
const priced = async (files, options) => computePrices(await optimum(files), options);

describe("conventional prices", () => {
  it("split into energy and congestion", async () => {
    // The line carries its 30 MW from the 10 $ unit, and the 40 $ unit makes the other 20.
    const prices = await priced(
      system(
        [0],
        { cheap: unit(0, 100, 10), dear: unit(0, 100, 40, { Bus: "b2" }) },
        {
          Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 50 } },
          "Transmission lines": { l1: line("b1", "b2", 10, { "Normal flow limit (MW)": 30 }) },
        },
      ),
    );
    expect(["b1", "b2"].map((bus) => prices.series(LMP, bus)[0])).toEqual(near([10, 40]));
    const [energy, congestion] = ["Energy price", "Congestion price"].map((key) => prices.toJSON()[key]);
    expect(congestion.b2[0] - congestion.b1[0]).toBeCloseTo(30);
    expect(energy.b2[0] + congestion.b2[0]).toBeCloseTo(40);
  });

  it.each([1, 2, 3])("are the cost of a little more load on congested grid %d", async (seed) => {
    const grid = meshedGrid(seed, 6, 2);
    const result = await optimum(grid);
    const prices = await computePrices(result);
    const seen = new Set();
    for (const bus of Object.keys(grid.Buses)) {
      const more = structuredClone(grid);
      more.Buses[bus]["Load (MW)"][1] += 0.01;
      const { objective } = await optimum(more, {}, { fixCommitment: result.solution });
      expect(prices.series(LMP, bus)[1]).toBeCloseTo((objective - result.objective) / 0.01, 1);
      seen.add(prices.series(LMP, bus)[1].toFixed(1));
    }
    expect(seen.size).toBeGreaterThan(1);
  });

  it("are not scaled by probability", async () => {
    const fleet = { a: unit(0, 50, 10), b: unit(0, 50, 30) };
    const scenario = (name, weight, load) =>
      system([load], fleet, { Parameters: { "Scenario name": name, "Scenario weight": weight } });
    const prices = await priced([scenario("low", 3, 20), scenario("high", 1, 70)]);
    expect(["low", "high"].map((name) => prices.series(name, LMP, "b1")[0])).toEqual(near([10, 30]));
  });

  it("give revenue and uplift", async () => {
    // The block of 40 MW costs 1,200 and 100 to start, and earns 40 x 10.
    const prices = await priced(
      system([70], { a: unit(0, 50, 10), block: unit(40, 41, 30, { "Startup costs ($)": [100] }) }),
    );
    expect(prices.series("Thermal revenue ($)", "block")).toEqual(near([400]));
    expect([prices.toJSON()["Thermal uplift ($)"].block].flat()).toEqual(near([900]));
  });

  it("price a reserve at the profit that it displaces", async () => {
    const prices = await priced(
      system(
        [60],
        { a: unit(0, 60, 10, { "Reserve eligibility": ["r"] }), b: unit(0, 60, 25) },
        { Reserves: { r: { Type: "spinning", "Amount (MW)": 20 } } },
      ),
    );
    expect(prices.series("Spinning reserve price", "r")).toEqual(near([15]));
  });
});

describe("where curtailment is cheaper than any offer, the price", () => {
  const dear = system([50], { a: unit(0, 100, 3000) });
  const priceUnder = async (body) =>
    (await computePrices(await optimum(dear, `model M extends Default { ${body} }`))).series(LMP, "b1");

  it("is its penalty", async () => expect(await priceUnder("")).toEqual(near([1000])));

  it.each([
    ['fix curtail["b1", 1] = 0', 3000],
    ['constraint firm: curtail["b1", 1] <= 0', 3000],
    ['cost lost: 500 USD/MW * curtail["b1", 1]', 1500],
  ])("follows %s", async (body, price) => expect(await priceUnder(body)).toEqual(near([price])));
});

describe("a storage unit that may not charge and discharge at once", () => {
  const withPond = (load, generator, more) =>
    system(
      load,
      { a: generator },
      {
        "Storage units": {
          pond: {
            Bus: "b1",
            "Maximum level (MWh)": 50,
            "Initial level (MWh)": 50,
            "Allow simultaneous charging and discharging": false,
            "Charge cost ($/MW)": 20,
            "Discharge cost ($/MW)": 20,
            "Maximum charge rate (MW)": 10,
            "Maximum discharge rate (MW)": 10,
            ...more,
          },
        },
      },
    );

  it.each([
    [{}, 20],
    [{ "Minimum discharge rate (MW)": 5 }, 1000],
  ])("sets the price when idle in either mode, if it can give a little: %j", async (more, price) => {
    const result = await optimum(withPond([60], unit(0, 60, 10), more));
    for (const [name, flag] of [
      ["is_charging", 1],
      ["is_discharging", 0],
    ])
      result.x[result.problem.variable(name, "pond", 1).column] = flag;
    expect((await computePrices(result)).series(LMP, "b1")).toEqual(near([price]));
  });

  it("does not do both to set a price", async () => {
    // It is full. Paid 300 $ to charge, it would burn energy in a cycle if it could, and take the last MW of the unit.
    const lossy = { "Charge cost ($/MW)": -300, "Charge efficiency": 0.5, "Last period minimum level (MWh)": 50 };
    expect((await priced(withPond([59], unit(0, 60, 10), lossy))).series(LMP, "b1")).toEqual(near([10]));
  });
});

describe("AELMP", () => {
  it("sees no shortage in a start and a stop that span the minimum and a ramp", async () => {
    const ramps = { "Ramp up limit (MW)": 10, "Ramp down limit (MW)": 10 };
    const prices = await priced(system([20, 155, 20], { g: unit(0, 100, 10), h: unit(50, 100, 40, ramps) }), {
      method: "aelmp",
    });
    expect(prices.series(LMP, "b1")).toEqual(near([10, 40, 10]));
  });

  it("names the unit that breaks an assumption", async () => {
    await expect(
      priced(system([30, 30], { slow: unit(10, 50, 10, { "Minimum uptime (h)": 2 }) }), { method: "aelmp" }),
    ).rejects.toThrow(/slow/);
  });
});

describe("a user's model is settled", () => {
  const priced = async (file, model) => (await computePrices(await optimum(file, model))).toJSON();

  it("with a price and a rent for a cap, and the cap in each unit's revenue", async () => {
    const model =
      'model M extends Default { constraint cap: sum(g in ThermalUnit where g != "gas", t in Time: 2 * production[g, t]) <= 60 MW }';
    // Each MW of the cap moves half a MW from gas at 30 $ to coal at 10 $.
    expect(await priced(system([50], { coal: unit(0, 100, 10), gas: unit(0, 100, 30) }), model)).toMatchObject({
      "Price of cap": expect.closeTo(10),
      "Rent of cap ($)": expect.closeTo(600),
      "Thermal revenue ($)": { coal: near([30 * 30 - 600]), gas: near([600]) },
      "Load payment ($)": { b1: near([1500]) },
    });
  });

  it("with the modes of a plant as one participant", async () => {
    const model = `entity Plant from "Plants" { bus: Bus from "Bus" }
      entity Mode from "Modes" owned by plant { plant: Plant from "Plant"  price: USD/MW from "Price" }
      model M extends Default {
        for m in Mode, t in Time {
          var out[m, t]: MW in 10 MW .. 10 MW
          injection[m.plant.bus, t] += out[m, t]
          cost fuel[m, t]: m.price * out[m, t]
        }
      }`;
    const plant = {
      Plants: { cc: { Bus: "b1" } },
      Modes: { low: { Plant: "cc", Price: 25 }, high: { Plant: "cc", Price: 42 } },
    };
    expect(await priced(system([50], { gas: unit(0, 100, 30) }, plant), model)).toMatchObject({
      "Plant revenue ($)": { cc: near([600]) },
      "Plant uplift ($)": { cc: near([670 - 600]) },
      "Other injection (MW)": { Plant: { cc: { b1: [20] } } },
    });
  });

  it.each(["ShiftFactors", "BusAngles"])("with a line's rent under %s", async (flows) => {
    const grid = {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 50 } },
      "Transmission lines": { l: line("b1", "b2", 10, { "Normal flow limit (MW)": 20 }) },
    };
    const file = system([0], { a: unit(0, 100, 10), b: unit(0, 100, 30, { Bus: "b2" }) }, grid);
    const solution = await priced(file, { use: [`${flows}.Transmission`] });
    expect(Object.entries(solution).filter(([key]) => /^(Price|Rent) of/.test(key))).toEqual([
      ["Price of eq_flow_upper", { l: near([20]) }],
      ["Rent of eq_flow_upper ($)", { l: near([400]) }],
    ]);
  });
});
