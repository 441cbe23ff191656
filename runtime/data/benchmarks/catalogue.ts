/** The public benchmarks of UnitCommitment.jl 0.4 that share one system. */
export interface BenchmarkFamily {
  family: string;
  buses: number;
  /** Where its members differ, the most. */
  generators: number;
  names: string[];
}

const numbered = (count: number): number[] => Array.from({ length: count }, (_, at) => at + 1);
const twoDigits = (number: number): string => String(number).padStart(2, "0");

/** A MATPOWER case's name and its number of generators. The name holds its number of buses. */
const matpower = {
  case14: 5,
  case30: 6,
  case57: 7,
  case118: 54,
  case300: 69,
  case2383wp: 323,
  case2736sp: 289,
  case2737sop: 267,
  case2746wop: 443,
  case2746wp: 457,
  case3012wp: 496,
  case3120sp: 483,
  case3375wp: 590,
  case89pegase: 12,
  case1354pegase: 260,
  case2869pegase: 510,
  case9241pegase: 1445,
  case13659pegase: 4092,
  case1888rte: 296,
  case1951rte: 390,
  case2848rte: 544,
  case2868rte: 596,
  case6468rte: 1262,
  case6470rte: 1306,
  case6495rte: 1352,
  case6515rte: 1368,
};

const tejada = {
  24: "214 250 290 480 505 623 647 836 850 918 931 940 957 959 1069 1130 1376 1393 1577 1615 1632 1768 1804 1820 1823 1888",
  168: "36 38 40 53 58 59 72 84 86 88 93 105 110 125 130 131 140 165 175 179 188 192 199",
};

export function benchmarkCatalogue(): BenchmarkFamily[] {
  const family = (prefix: string, buses: number, generators: number, members: string[]): BenchmarkFamily => ({
    family: `${prefix}*`,
    buses,
    generators,
    names: members.map((member) => prefix + member),
  });
  const days = numbered(365).map((day) => new Date(Date.UTC(2017, 0, day)).toISOString().slice(0, 10));
  const reserves = ["2014-09-01", "2014-12-01", "2015-03-01", "2015-06-01", "Scenario400"].flatMap((day) =>
    [0, 1, 3, 5].map((share) => `${day}_reserves_${share}`),
  );
  const winds = numbered(12).flatMap((month) =>
    ["hw", "lw"].map((wind) => `2015-${twoDigits(month)}-0${month === 11 ? 2 : 1}_${wind}`),
  );
  const rts = [27, 9, 5, 3, 5, 9, 6, 12, 20, 27, 25, 23].map(
    (day, at) => `2020-${twoDigits(at + 1)}-${twoDigits(day)}`,
  );
  return [
    ...Object.entries(matpower).map(([name, generators]) =>
      family(`matpower/${name}/`, name === "case3375wp" ? 3374 : parseInt(name.slice(4)), generators, days),
    ),
    family("pglib-uc/ca/", 1, 611, reserves),
    family("pglib-uc/ferc/", 1, 979, winds),
    family("pglib-uc/rts_gmlc/", 1, 154, rts),
    ...[10, 20, 50, 75, 100, 150, 200].map((size) =>
      family(
        `or-lib/${size}_0_`,
        1,
        size,
        numbered(size === 200 ? 12 : 5).map((number) => `${number}_w`),
      ),
    ),
    ...Object.entries(tejada).map(([hours, sizes]) =>
      family(
        `tejada19/UC_${hours}h_`,
        1,
        Math.max(...sizes.split(" ").map(Number)),
        sizes.split(" ").map((size) => `${size}g`),
      ),
    ),
  ];
}
