/** Far above real use. Past these, input is refused before it can exhaust memory or time. */
export const LIMITS = {
  /** Bytes of an instance or solution file, unzipped. The longest string that Node can hold is just above this. */
  dataBytes: 500_000_000,
  /** Bytes of a `.ucm` file. */
  sourceBytes: 4_000_000,
  jsonDepth: 64,
  steps: 200_000,
  /** Members of one entity times steps. */
  cells: 100_000_000,
  columns: 30_000_000,
  rows: 50_000_000,
  nonzeros: 200_000_000,
  /** Turns of all the loops in one statement. */
  loopTurns: 1_000_000_000,
  /** Lazy rows in an exported file. */
  exportedLazyRows: 3_000_000,
};
