import { type Constant, type EntityIr, type FieldIr, PARAMETERS } from "../../../compiler/ir.js";
import { FORMAT } from "./migrate.js";
import { HEADER_KEYS } from "./scenario.js";
import { AC_KEYS, LABEL_KEYS, ORDINARY_KEYS } from "./unread-keys.js";

export type Schema = Record<string, unknown>;

function plainDefault(value: Constant): unknown {
  if (Array.isArray(value)) return value.map(plainDefault);
  return value === "inf" || value === "-inf" ? undefined : typeof value === "object" && value ? value.text : value;
}

function valueSchema({ value, default: given, series, toSteps }: FieldIr): Schema {
  const choices = value.kind === "text" ? value.choices : undefined;
  const type = {
    number: value.kind === "number" && value.whole && !toSteps ? "integer" : "number",
    bool: "boolean",
    text: "string",
    entity: "string",
  }[value.kind];
  const capitalised = choices?.map((choice) => choice[0].toUpperCase() + choice.slice(1)) ?? [];
  const one = choices
    ? { enum: [...new Set([...choices, ...capitalised])] }
    : { type: given?.value === null ? [type, "null"] : type };
  return series ? { anyOf: [one, { type: "array", items: one }] } : one;
}

function fieldSchema(field: FieldIr): Schema {
  const { shape, series, doc, value, default: given } = field;
  const item = valueSchema(field);
  const shaped =
    shape === "one"
      ? item
      : shape === "map"
        ? { type: "object", additionalProperties: item }
        : { type: "array", items: item };
  const fallback = given && plainDefault(given.value);
  const description = [
    doc,
    value.kind === "entity" && `Names a ${value.entity}.`,
    series && `${shape === "one" ? "One" : "Each item is one"} value, or one for each step.`,
    given ? `Default: ${fallback === undefined ? "no limit" : JSON.stringify(fallback)}.` : "Required.",
  ];
  return {
    description: description.filter(Boolean).join(" "),
    ...(given ? { anyOf: [shaped, { type: "null" }], default: fallback } : shaped),
  };
}

/** A key that is null counts as absent, so only other unknown keys are flagged. */
function closedObject(properties: Schema, required: string[]): Schema {
  const ordinary = Object.fromEntries(ORDINARY_KEYS.map((key) => [key, { doNotSuggest: true }]));
  return {
    type: "object",
    properties: { ...properties, ...ordinary },
    required,
    additionalProperties: { type: "null", errorMessage: "No entity declares this key, so it would be ignored." },
  };
}

function memberSchema(entities: EntityIr[], more: Schema = {}, alsoRequired: string[] = []): Schema {
  const fields = entities.flatMap((entity) => entity.fields);
  const required = fields.filter((field) => !field.default).map(({ key }) => key);
  const unread = (AC_KEYS.get(entities[0]?.section) ?? []).map((key) => [
    key,
    { description: "For AC, and not used.", doNotSuggest: true },
  ]);
  const labels = Object.values(LABEL_KEYS).map((key) => [
    key,
    { description: "Reports and CSV output group by this." },
  ]);
  const labelled = entities.some(({ id }) => id === PARAMETERS) ? [] : labels;
  return closedObject(
    {
      ...Object.fromEntries([...unread, ...labelled]),
      ...more,
      ...Object.fromEntries(fields.map((field) => [field.key, fieldSchema(field)])),
    },
    [...new Set([...alsoRequired, ...required])],
  );
}

const HEADER: Schema = {
  [HEADER_KEYS.version]: { description: "The format of this file.", enum: [FORMAT, "0.5"] },
  [HEADER_KEYS.start]: { description: "When step 1 begins, as in 2020-07-05T00:00.", type: "string" },
  [HEADER_KEYS.hours]: {
    description: "The length of the horizon. Give it in hours or in minutes.",
    type: "number",
    exclusiveMinimum: 0,
  },
  [HEADER_KEYS.minutes]: {
    description: "The length of the horizon. Give it in hours or in minutes.",
    type: "number",
    exclusiveMinimum: 0,
  },
  [HEADER_KEYS.step]: {
    description: "The length of a step.",
    enum: [60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1],
    default: 60,
  },
  [HEADER_KEYS.name]: { description: "The name of this scenario in a solution.", type: "string" },
  [HEADER_KEYS.weight]: {
    description: "Its weight. The weights of all scenarios are scaled to sum to 1.",
    type: "number",
    exclusiveMinimum: 0,
    default: 1,
  },
};

function sectionSchema(readers: EntityIr[]): Schema {
  if (readers.some(({ id }) => id === PARAMETERS)) {
    return {
      ...memberSchema(readers, HEADER, [HEADER_KEYS.version]),
      oneOf: [{ required: [HEADER_KEYS.hours] }, { required: [HEADER_KEYS.minutes] }],
    };
  }
  const description = readers.map(({ doc }) => doc).join(" ");
  const key = readers.find(({ filter }) => filter)?.filter?.key;
  if (key === undefined) return { description, type: "object", additionalProperties: memberSchema(readers) };
  const values = [...new Set(readers.flatMap(({ filter }) => filter?.value ?? []))];
  const variants = values.map((value) => ({
    if: { properties: { [key]: { const: value } }, required: [key] },
    then: memberSchema(
      readers.filter(({ filter }) => !filter || filter.value === value),
      { [key]: {} },
    ),
  }));
  const kind = readers.every(({ filter }) => filter)
    ? { properties: { [key]: { enum: values } }, required: [key] }
    : {};
  return { description, type: "object", additionalProperties: { type: "object", ...kind, allOf: variants } };
}

/** A JSON Schema for instance files of the current format, as `entities` declare them. */
export function instanceSchema(entities: EntityIr[]): Schema {
  const sections = [...new Set(entities.map(({ section }) => section))];
  const properties = Object.fromEntries(
    sections.map((name) => [name, sectionSchema(entities.filter(({ section }) => section === name))]),
  );
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: `ucmc instance, format ${FORMAT}`,
    ...closedObject(properties, ["Parameters", "Buses"]),
  };
}

/** The same for a file that does not know its model, which may add keys, sections and types of generator. */
export function openSchema(entities: EntityIr[]): Schema {
  const opened = (key: string, value: Schema): unknown => {
    if (key === "additionalProperties" && "errorMessage" in value) return undefined;
    const kinds = value?.allOf && (value.properties as Record<string, Schema> | undefined);
    if (!kinds) return value;
    return {
      ...value,
      properties: Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, { examples: kind.enum }])),
    };
  };
  return JSON.parse(JSON.stringify(instanceSchema(entities), opened));
}
