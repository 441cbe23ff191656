import { seeded, system, unit } from "./instances.js";

/** Scenarios of unequal weight that disagree on which units they would like on. */
export function scenarios(count, seed = 1) {
  const { whole } = seeded(seed);
  const fleet = Object.fromEntries(
    Array.from({ length: 6 }, (_, at) => [
      `g${at}`,
      unit(whole(3, 8), whole(30, 60), 10 + 4 * at, {
        "Startup costs ($)": [whole(50, 400)],
        "Minimum uptime (h)": whole(1, 3),
      }),
    ]),
  );
  return Array.from({ length: count }, (_, at) =>
    system(
      Array.from({ length: 5 }, () => whole(60, 190)),
      fleet,
      {
        Parameters: {
          "Scenario name": `s${at + 1}`,
          "Scenario weight": whole(1, 5),
          "Power balance penalty ($/MW)": 200,
        },
      },
    ),
  );
}
