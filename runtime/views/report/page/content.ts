// What the page is given: sections of blocks that it only has to draw. All wording is settled before that.

/** A number for each step, as a position in `Content.series`. */
export type SeriesId = number;

export interface Curve {
  name: string;
  values: SeriesId;
  /** `stack` piles up with the others of its chart, and `limit` is a dashed line. */
  shape: "stack" | "line" | "limit";
  colour?: string;
  /** At each step, the member whose value this is, as a position in `View.members`. */
  holders?: SeriesId;
}

/** `member` opens that member's charts. `constraint` leads to its declaration, in an editor. */
export type Cell = string | number | null | { text: string; member?: number; constraint?: string; hint?: string };

export interface Column {
  title: string;
  /** Of a column of numbers. */
  decimals?: number;
}

export interface Strip {
  name: string;
  values: SeriesId;
  member?: number;
}

interface Panel {
  title: string;
  note?: string;
  /** It may share a row with the next. */
  isHalf?: boolean;
}

export type Tone = "good" | "warning" | "bad";
export type Fact = [name: string, value: string];

export type Block =
  | { kind: "banner"; tone: Tone; title: string; lines: string[] }
  | { kind: "facts"; facts: Fact[] }
  | { kind: "text"; text: string }
  | { kind: "members"; first: number }
  | (Panel & { kind: "table"; columns: Column[]; rows: Cell[][] })
  | (Panel & { kind: "curves"; choices: { label: string; curves: Curve[] }[] })
  /** With `states`, each value is a position in them. Otherwise it is a price. */
  | (Panel & { kind: "strips"; strips: Strip[]; states?: { name: string; colour: string }[] })
  | (Panel & { kind: "bars"; labels: string[]; parts: { name: string; values: (number | null)[] }[] })
  | (Panel & {
      kind: "points";
      across: string;
      isLog?: boolean;
      lines: { name: string; points: [number, number][] }[];
    });

export type BlockOf<Kind extends Block["kind"]> = Extract<Block, { kind: Kind }>;

export interface Section {
  title: string;
  blocks: Block[];
}

export interface Clock {
  steps: number;
  stepMinutes: number;
  /** The wall clock at the start of step 1, in minutes since 1970. */
  start?: number;
}

/** One schedule: a scenario, or a run of markets. */
export interface View {
  name: string;
  clock: Clock;
  sections: Section[];
  members: { name: string; blocks: Block[] }[];
}

export interface Content {
  title: string;
  subtitle: string;
  views: View[];
  /** Each is packed, so that a year of hours stays small and only what is shown is unpacked. */
  series: string[];
}
