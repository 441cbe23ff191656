/** Digits in threes. `toLocaleString` would load locale data, which takes longer than a small solve. */
export function grouped(value: number, decimals = 0): string {
  const text = (Math.abs(value) < 0.5 * 10 ** -decimals ? 0 : value).toFixed(decimals);
  return text.replace(/\B(?=(\d{3})+(?!\d))(?<!\.\d*)/g, ",");
}

export function money(value: number | null): string {
  return value === null ? "-" : grouped(value, 2);
}

export function percent(share: number | null): string {
  return share === null ? "-" : `${(100 * share).toFixed(3)}%`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** Without the last digits, which are a solver's noise. Something of a small `scale` keeps more decimals. */
export function cleaned(value: number, scale = 1): number {
  const parts = scale < 1 ? 10 ** (9 - Math.floor(Math.log10(scale))) : 1e9;
  return (Math.abs(value) * parts < 1e15 ? Math.round(value * parts) / parts : value) + 0;
}

/** A number of any size and unit, for a table. */
export function figure(value?: number): string {
  return value === undefined || Math.abs(value) >= 1000 ? money(value ?? null) : String(Number(value.toPrecision(6)));
}
