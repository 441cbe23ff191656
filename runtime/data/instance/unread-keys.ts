/** Keys that real files carry and that mean nothing to a model. */
export const ORDINARY_KEYS = ["SOURCE", "LICENSE", "Reactance (ohms)", "$schema"];

/** What any member may say of itself, for reports and CSV output. */
export const LABEL_KEYS = { fuel: "Fuel", technology: "Technology" };

const REACTIVE_RANGE = [
  "Minimum reactive power (MVAr)",
  "Maximum reactive power (MVAr)",
  "Reactive power min (MVAr)",
  "Reactive power max (MVAr)",
  "Voltage set-point (p.u.)",
];

/** What only an AC power flow would read, by section. */
export const AC_KEYS = new Map([
  ["Buses", ["Load (MVAr)", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)", "Bus type"]],
  ["Generators", REACTIVE_RANGE],
  ["Storage units", [...REACTIVE_RANGE, "Apparent power limit (MVA)"]],
  [
    "Transmission lines",
    ["Shunt conductance (p.u.)", "Shunt susceptance (p.u.)", "Tap ratio (p.u.)", "Phase shift (rad)"],
  ],
  ["Shunt devices", ["Susceptance (p.u.)"]],
]);
