import type { Clock, SeriesId } from "./content.js";
import type { Period } from "./clock.js";

/** What a block needs of the page around it. */
export interface Stage {
  clock: Clock;
  period: Period;
  valuesOf(id: SeriesId): Float32Array;
  nameOf(member: number): string;
  showMember(member: number): void;
  /** Only inside an editor. */
  showConstraint?(name: string): void;
}

/** All text enters the page through this, and so stays text. */
export function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  textContent = "",
  className = "",
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), { textContent });
  if (className) element.className = className;
  return parent.appendChild(element);
}

export function addButton(parent: Element, text: string, action: () => void, className = ""): HTMLButtonElement {
  const button = add(parent, "button", text, className);
  button.addEventListener("click", action);
  return button;
}

export function addChoice(
  parent: Element,
  label: string,
  options: string[],
  choose: (position: number) => void,
): HTMLSelectElement {
  const select = add(add(parent, "label", label), "select");
  for (const option of options) add(select, "option", option);
  select.addEventListener("change", () => choose(select.selectedIndex));
  return select;
}

const formats = new Map<number, Intl.NumberFormat>();
const SMALL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** Without `decimals`, it has two, or three digits of a number that is too small for that. */
export function numberText(value: number, decimals?: number): string {
  if (!Number.isFinite(value)) return "–";
  if (decimals === undefined && Math.abs(value) < 1) return SMALL.format(Math.abs(value) < 1e-9 ? 0 : value);
  const digits = decimals ?? -1;
  const format =
    formats.get(digits) ??
    new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals ?? 0, maximumFractionDigits: decimals ?? 2 });
  formats.set(digits, format);
  return format.format(value).replace(/^-(?=[0.]*$)/, "");
}
