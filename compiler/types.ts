import type { IndexType, ValueType } from "./ir.js";
import { PLAIN, unitText, type Unit } from "./units.js";

export interface NumberType {
  kind: "number";
  /** `0` and `inf` fit any unit. */
  unit: Unit | "any";
  whole: boolean;
  /** A `time` is a step of the horizon; `steps` is a distance between two. */
  role?: "time" | "steps";
  /** It was declared `binary`, which only changes how it is shown. */
  binary?: boolean;
  /** It holds variables. */
  linear: boolean;
}

/** `error` fits everywhere, so that one mistake is reported once. */
export type Type =
  | NumberType
  | { kind: "bool" }
  | { kind: "text"; choices?: string[] }
  | { kind: "entity"; entity: string }
  | { kind: "error" };

export const ERROR: Type = { kind: "error" };
export const BOOL: Type = { kind: "bool" };
export const WHOLE: NumberType = { kind: "number", unit: PLAIN, whole: true, linear: false };
export const TIME: NumberType = { ...WHOLE, role: "time" };
export const STEPS: NumberType = { ...WHOLE, role: "steps" };

export function quantity(unit: Unit | "any", linear = false): NumberType {
  return { kind: "number", unit, whole: false, linear };
}

export function isLinear(type: Type): boolean {
  return type.kind === "number" && type.linear;
}

export function unitOf(type: Type): string {
  if (type.kind !== "number" || type.unit === "any") return "";
  return type.role === "steps" ? "steps" : unitText(type.unit);
}

/** As it is written in a declaration. */
export function typeText(type: Type): string {
  switch (type.kind) {
    case "number":
      return type.role === "time" ? "Time" : unitOf(type) || (type.whole ? "integer" : "number");
    case "entity":
      return type.entity;
    case "text":
      return type.choices ? `one of ${type.choices.map((choice) => JSON.stringify(choice)).join(", ")}` : "text";
    case "bool":
      return "bool";
    case "error":
      return "?";
  }
}

/** As it reads in a sentence. */
export function describe(type: Type): string {
  switch (type.kind) {
    case "number":
      return type.role === "time" ? "a time step" : unitOf(type) || "a plain number";
    case "entity":
      return `${/^[AEIO]/.test(type.entity) ? "an" : "a"} ${type.entity}`;
    case "bool":
      return "a condition";
    default:
      return "text";
  }
}

export function indexTypeOf(type: Type): IndexType {
  if (type.kind === "entity") return type;
  return { kind: type.kind === "number" && type.role === "time" ? "time" : "whole" };
}

export function valueTypeOf(type: Type): ValueType {
  if (type.kind === "number") return { kind: "number", unit: unitOf(type), whole: type.whole };
  return type.kind === "error" ? { kind: "bool" } : type;
}
