// The runtime computes power flow and prices at buses, so it knows these of the standard library's names. It knows no
// device.

export const BUS = "Bus";
export const LINE = "Line";
export const CONTINGENCY = "Contingency";
/** The shared sum of all that goes into the grid at a bus. */
export const INJECTION = "injection";
/** The variable on which `dc_flow` rests. */
export const NET_INJECTION = "net_injection";
/** What the slot `transmission` provides. */
export const FLOW = "flow";
/** The row whose dual is the price at a bus. */
export const BUS_ROW = "eq_net_injection";
export const CURTAIL = "Loads.curtail";
/** The angle by which a line's phase is shifted. `dc_flow` rests on it too. */
export const PHASE_SHIFT = "PhaseShifters.phase_shift";
