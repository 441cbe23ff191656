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
