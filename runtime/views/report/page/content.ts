// What the page is given. It is a summary, so its size does not grow with the buses or the lines.

export interface Series {
  name: string;
  values: number[];
}

export interface ScenarioContent {
  name: string;
  probability: number;
  load: number[];
  /** Supply is positive, and demand besides the load is negative. */
  dispatch: Series[];
  /** Each run is the first and the last step of a spell of being on. */
  commitment: { name: string; runs: [number, number][] }[];
  prices: Series[];
  storage: Series[];
  /** The peak of each line's flow, as a percentage of its limit if `linesHaveLimits` and otherwise in MW. */
  lines: [string, number][];
  linesHaveLimits: boolean;
  /** The same after the worst outage, as a percentage of the emergency limit. */
  linesAfterOutages: [string, number][];
}

export interface Content {
  title: string;
  facts: [string, string][];
  stepMinutes: number;
  costs: [string, number][];
  /** Seconds, and the gap in percent. */
  gaps: [number, number][];
  scenarios: ScenarioContent[];
}
