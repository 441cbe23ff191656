import { describe, expect, it } from "vitest";
import { analyzeSource, compileModel } from "../../runtime/model/model.js";
import { expectDiagnostics } from "../support/carets.js";
import { refusalOf } from "../support/instances.js";

describe("types and units", () => {
  it("finds each mistake once", () => {
    expectDiagnostics(`
unit tCO2
extend ThermalUnit { rate: tCO2/MWh from "Rate" default 0 }
component C {
  use Storage
  for g in ThermalUnit, s in StorageUnit, t in Time {
    constraint a[g, s, t]: charge_rate[s, t] + storage_level[s, t] <= s.max_charge[t]
    //                     ^^^^^^^^^^^^^^^^^ unit-mismatch: cannot add MWh to MW / multiply a rate by \`step_length\`
    constraint b[g, s, t]: production[g, t] <= 10
    //                     ^^^^^^^^^^^^^^^^ unit-mismatch: give the number the unit \`MW\`
    constraint c[g, s, t]: g.rate * production[g, t] * step_length <= 5 tCO2
    constraint d[g, s, t]: is_on[t, g] <= 0
    //                           ^ type-mismatch: must be a ThermalUnit, but this is a time step
    constraint e[g, s, t]: is_on[g] <= 0
    //                     ^^^^^^^^ index-count: is_on[ThermalUnit, Time]
    constraint f[g, t]: is_on[g, t] <= 0
    //         ^^^^^^^ index-count: f[g, s, t]
    cost h[g, s, t]: production[g, t]
    //               ^^^^^^^^^^^^^^^^ unit-mismatch: a cost must be USD
    constraint i[g, s, t]: production[g, t] <= g.rampup
    //                                           ^^^^^^ unknown-name: did you mean \`ramp_up\`
    constraint j[g, s, t] where t <= 2 h and g.min_up > 30 min: production[g, t] >= 0
  }
  for r in Reserve where r.kind == "spining" {}
  //                               ^^^^^^^^^ type-mismatch: did you mean "spinning"
}`);
  });
});

describe("linearity", () => {
  it("points at the operator", () => {
    expectDiagnostics(`
component C {
  for g in ThermalUnit, t in Time {
    constraint a[g, t]: is_on[g, t] * prod_above[g, t] <= 0
    //                              ^ not-linear: cannot multiply two variables
    constraint b[g, t]: 1 / is_on[g, t] <= 0
    //                    ^ not-linear: cannot divide by a variable
    constraint c[g, t] where is_on[g, t] == 1: is_on[g, t] <= 0
    //                                   ^^ not-linear: a condition
    constraint d[g, t]: is_on[g, switch_on[g, t]] <= 0
    //                           ^^^^^^^^^^^^^^^ not-linear: index 2
    constraint e[g, t]: max(is_on[g, t], 1) <= 1
    //                      ^^^^^^^^^^^ not-linear: \`max\`
    constraint f[g, t]: is_on[g, t] < 1
    //                              ^ not-a-row: cannot use \`<\`
    constraint h[g, t]: g.ramp_up <= 1 MW
    //                  ^^^^^^^^^^^^^^^^^ not-a-row: no variable
  }
}`);
  });
});

describe("time indices", () => {
  it("refuses what leaves the horizon, and accepts what is guarded, clipped or declared", () => {
    expectDiagnostics(`
component C {
  for g in ThermalUnit, t in Time {
    constraint a[g, t]: prod_above[g, t - 1] <= 0
    //                                ^^^^^ outside-horizon: where t > 1
    constraint b[g, t]: is_on[g, t + 1] <= 0
    //                           ^^^^^ outside-horizon: where t < T
    constraint c[g, t] where t > 1: switch_on[g, t - 2] <= 0
    //                                           ^^^^^ outside-horizon: where t > 2
    constraint d[g, t]: sum(i in t - UT[g] + 1..t: switch_on[g, i]) <= 1
    //                                                          ^ outside-horizon: clip
    constraint e[g, t]: is_on[g, t - 2] <= 1
    //                           ^^^^^ outside-horizon: before step 0
    constraint f[g, t]: is_on[g, t - 1] + (if t == T then 0 else is_on[g, t + 1]) <= 1
    constraint h[g, t] where not (t < 3 or t >= T - 1): switch_on[g, t - 2] + switch_on[g, t + 2] <= 1
    constraint i[g, t]: sum(i in clip(t - 5..t + 5): switch_on[g, i]) <= 1
    constraint j[g, t] where t > UT[g]: switch_on[g, t - UT[g]] <= 1
    constraint k[g, t]: sum(i in 0..t - 1: switch_on[g, t - i]) <= 1
  }
}`);
  });
});

describe("slots and models", () => {
  it("holds a filler to its slot", () => {
    expectDiagnostics(`
component A fills startup_costs {
//                ^^^^^^^^^^^^^ slot-mismatch: does not define \`startup_cost\`
  for g in ThermalUnit { constraint a[g]: prod_above[g, 1] <= 0 }
  //                                      ^^^^^^^^^^ unknown-name: add \`needs production\`
}
component B fills startup_costs {
  for g in ThermalUnit, t in Time { let startup_cost[g, t] = switch_on[g, t] }
  //                                    ^^^^^^^^^^^^ slot-mismatch: USD
}`);
  });

  it("refuses to change what is not there", () => {
    expectDiagnostics(`
model M extends Default {
  drop eq_ramp_upp
  //   ^^^^^^^^^^^ unknown-name: did you mean \`eq_ramp_up\`
  fix production["g1", 1] = 0
  //  ^^^^^^^^^^ type-mismatch: not a variable
  replace constraint nothing: is_on["g1", 1] <= 1
  //                 ^^^^^^^ unknown-name
  constraint eq_must_run: is_on["g1", 1] <= 1
  //         ^^^^^^^^^^^ duplicate-name: replace constraint
}
model Bare { use ThermalUnits }
//    ^^^^ empty-slot: status
//    ^^^^ empty-slot: production
//    ^^^^ empty-slot: pwl_costs
//    ^^^^ empty-slot: startup_costs`);
  });

  it("notices when a later model swaps out what an earlier one relies on", () => {
    expectDiagnostics(`
model A extends Classic {
  fix startup["g1", 1, 1] = 0
  //  ^^^^^^^ unknown-name: which \`B\` does not use
}
model B extends A { use KnuOstWat2020.StartupCosts }`);
  });

  it("finds cycles", () => {
    expectDiagnostics(`
let a = b + 1
let b = a + 1
//      ^ cycle
model M extends M {}
//              ^ cycle
model N extends Default {
  for b in Bus, t in Time {
    injection[b, t] += injection[b, t]
//  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ cycle
  }
}`);
  });

  it("lets a user's names hide the library's", () => {
    expectDiagnostics(`
let pmin = 3 MW
extend ThermalUnit { ramp_up: USD from "Mine" default 0 }
model M extends Default { for g in ThermalUnit { cost c[g]: g.ramp_up * prod_above[g, 1] / pmin } }`);
  });
});

describe("choosing a model", () => {
  it("takes the file's last, and swaps fillers with `use`", () => {
    const text = "model A extends Classic {}\nmodel B extends A { use ArrCon2000.Ramping }";
    expect(compileModel({ text }).slots.ramping).toBe("ArrCon2000.Ramping");
    expect(compileModel({ text, model: "A" }).slots.ramping).toBe("MorLatRam2013.Ramping");
    expect(compileModel({ text, use: ["PanGua2016.Ramping"] }).slots.ramping).toBe("PanGua2016.Ramping");
  });

  it.each([
    [{ model: "Clasic" }, 'did you mean "Classic"'],
    [{ use: ["ArrCon.Ramping"] }, 'did you mean "ArrCon2000.Ramping"'],
    [{ set: { isf_cutoff: "small" } }, "must be a number"],
    [{ set: { cutoff: 1 } }, "no option"],
    [{ text: "component Unused {}" }, "no model that uses them"],
    [{ text: 'import "./nowhere.ucm"' }, "no such file"],
  ])("refuses %j", (options, words) => {
    expect(refusalOf(() => compileModel(options))).toContain(words);
  });
});

it("finds nothing wrong in the standard library", () => {
  expect(analyzeSource({}).diagnostics).toEqual([]);
});

it("shows a diagnostic with its source", () => {
  expect(refusalOf(() => compileModel({ file: "battery.ucm", text: "let x = 1 MW + 2.5 MWh" }))).toBe(
    [
      "error[unit-mismatch]: cannot add MWh to MW",
      "  ┌ battery.ucm:1:9",
      " 1│ let x = 1 MW + 2.5 MWh",
      "  │         ──── MW",
      "  │                ─────── MWh",
      "  = multiply a rate by `step_length` to get energy",
    ].join("\n"),
  );
});

it.each(["t == 0", "t == T + 1"])("finds that %s picks a step outside the horizon", (condition) => {
  const text = `component C { for g in ThermalUnit, t in Time where ${condition} { fix switch_on[g, t] = 0 } }`;
  expect(analyzeSource({ text }).diagnostics.map(({ code }) => code)).toEqual(["outside-horizon"]);
});
