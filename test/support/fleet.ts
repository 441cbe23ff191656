import { running, seeded, system, unit } from "./instances.js";

/** A day or more of load for `units` unlike units. At 60 units, proving a gap of 0 takes far longer than any test. */
export function fleet(seed, units, steps = 24) {
  const { whole, next } = seeded(seed);
  const generators = Array.from({ length: units }, (_, at) => {
    const [min, room, price] = [whole(30, 90), whole(60, 200), 15 + 20 * next()];
    const noLoad = min * price * (1.2 + 0.5 * next());
    return [
      `g${at + 1}`,
      unit(0, 0, 0, {
        "Production cost curve (MW)": [min, min + room / 2, min + room],
        "Production cost curve ($)": [noLoad, noLoad + (room / 2) * price, noLoad + room * price * 1.05],
        "Minimum uptime (h)": whole(1, 6),
        "Minimum downtime (h)": whole(1, 5),
        "Ramp up limit (MW)": whole(30, 70),
        "Ramp down limit (MW)": whole(30, 70),
        "Startup costs ($)": [whole(200, 600), whole(600, 1500)],
        "Startup delays (h)": [1, whole(3, 7)],
        "Reserve eligibility": ["spin"],
        ...(at % 2 ? running(min + 20) : {}),
      }),
    ];
  });
  const load = Array.from({ length: steps }, (_, t) => units * (85 - 40 * Math.cos((t * Math.PI) / 12) + 8 * next()));
  return system(load, Object.fromEntries(generators), {
    Reserves: { spin: { Type: "spinning", "Amount (MW)": units * 5 } },
  });
}
