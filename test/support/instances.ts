import { buildProblem, compileModel, parseInstance, solve } from "../../runtime/index.js";

/** A thermal unit with a straight cost curve, off for a day. */
export function unit(min, max, price, more = {}) {
  return {
    Bus: "b1",
    Type: "Thermal",
    "Production cost curve (MW)": [min, max],
    "Production cost curve ($)": [min * price, max * price],
    "Initial status (h)": -24,
    "Initial power (MW)": 0,
    ...more,
  };
}

export function running(power) {
  return { "Initial status (h)": 24, "Initial power (MW)": power };
}

export function line(from, to, susceptance, more = {}) {
  return { "Source bus": from, "Target bus": to, "Susceptance (S)": susceptance, ...more };
}

/** An instance file's content, with one bus unless `more` says otherwise. */
export function system(load, generators, more = {}) {
  return {
    Buses: { b1: { "Load (MW)": load } },
    Generators: generators,
    ...more,
    Parameters: { Version: "0.4", "Time horizon (h)": load.length, ...more.Parameters },
  };
}

export function instanceOf(...files) {
  return parseInstance(
    ...files.map((content, position) => ({
      file: `s${position + 1}.json`,
      text: typeof content === "string" ? content : JSON.stringify(content, null, 1),
    })),
  );
}

const models = new Map();

/** `model` is the text of a .ucm file, or the options of `compileModel`. */
export function modelOf(model = {}) {
  const key = JSON.stringify(model);
  if (!models.has(key)) models.set(key, compileModel(typeof model === "string" ? { text: model } : model));
  return models.get(key);
}

export function build(files, model) {
  return buildProblem(modelOf(model), instanceOf(...[files].flat()));
}

export function optimum(files, model, options = {}) {
  return solve(build(files, model), { gap: 0, ...options });
}

/** The message of the error that `action` throws. */
export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error.name === "UcmcError") return error.message;
    throw error;
  }
  throw new Error("nothing was refused");
}

/** Mulberry32, so that every run sees the same numbers. */
export function seeded(seed) {
  const next = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const whole = (from, to) => from + Math.floor(next() * (to - from + 1));
  return { next, whole, chance: (share) => next() < share, pick: (items) => items[whole(0, items.length - 1)] };
}

/** A ring with chords, tight limits and every single outage, with a cheap and a dear unit at each end. */
export function meshedGrid(seed, buses = 6, steps = 3) {
  const { whole } = seeded(seed);
  const names = Array.from({ length: buses }, (_, bus) => `b${bus + 1}`);
  const limits = () => ({
    "Normal flow limit (MW)": whole(30, 70),
    "Emergency flow limit (MW)": whole(50, 90),
    "Flow limit penalty ($/MW)": whole(100, 900),
  });
  const ring = names.map((name, bus) => line(name, names[(bus + 1) % buses], whole(5, 30), limits()));
  const lines = Object.fromEntries(
    [...ring, line("b1", "b4", whole(5, 30), limits()), line("b2", "b5", whole(5, 30), limits())].map((each, at) => [
      `l${at + 1}`,
      each,
    ]),
  );
  const load = () => Array.from({ length: steps }, () => whole(5, 45) + whole(1, 99) / 101);
  return system(
    load(),
    Object.fromEntries(
      names.map((Bus, at) => [
        `g${at + 1}`,
        unit(whole(0, 10), whole(60, 150), 10 + 9 * at + whole(0, 7) / 8, {
          Bus,
          "Startup costs ($)": [whole(0, 200)],
        }),
      ]),
    ),
    {
      Buses: Object.fromEntries(names.map((name) => [name, { "Load (MW)": load() }])),
      "Transmission lines": lines,
      Contingencies: {
        ...Object.fromEntries(Object.keys(lines).map((name) => [`lose-${name}`, { "Affected lines": [name] }])),
        both: { "Affected lines": ["l1", `l${buses + 1}`] },
      },
    },
  );
}
