/** How to mark words: in colour on a terminal, and not at all elsewhere. */
export type Style = Record<"bold" | "dim" | "green" | "yellow" | "red", (text: string) => string>;

export const PLAIN: Style = { bold: String, dim: String, green: String, yellow: String, red: String };
