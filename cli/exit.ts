export const EXIT = {
  done: 0,
  /** Infeasible, invalid, or errors found. */
  no: 1,
  unusable: 2,
  /** Stopped before the gap was proved. */
  unproved: 3,
};
