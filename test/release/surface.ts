// What a program can lean on, a fact a line. A release freezes these lines, and later code may only add to them.
import { readFileSync } from "node:fs";
import { buildProgram } from "../../cli/program.js";
import { lowerLibrary } from "../../compiler/compose.js";
import { capabilitiesFor } from "../../lsp/requests.js";
import * as library from "../../runtime/index.js";
import { analyzeSource } from "../../runtime/model/model.js";
import { ALL_CAPABILITIES } from "../support/client.js";

function commandLines(command, path) {
  const flags = command.options.flatMap(({ long, short, required, optional, argChoices, defaultValue, envVar }) => {
    const flag = `${path} ${long}`;
    return [
      `${flag} takes ${required ? "a value" : optional ? "a value or none" : "no value"}`,
      ...(short ? [`${flag} is also ${short}`] : []),
      ...(argChoices ?? []).map((choice) => `${flag} accepts ${choice}`),
      ...(defaultValue === undefined ? [] : [`${flag} defaults to ${defaultValue}`]),
      ...(envVar ? [`${flag} reads ${envVar}`] : []),
    ];
  });
  const shapes = command.registeredArguments.map(
    ({ required, variadic }) => `${required ? "required" : "optional"}${variadic ? "..." : ""}`,
  );
  const mandatory = command.options.filter((option) => option.mandatory).map(({ long }) => long);
  return [
    `${path} has the arguments (${shapes.join(", ")}) and needs (${mandatory.join(", ")})`,
    ...flags,
    ...command.commands.flatMap((inner) => commandLines(inner, `${path} ${inner.name()}`)),
  ];
}

function standardLibraryLines() {
  const program = analyzeSource({});
  const { entities, definitions, statements, components, slots } = lowerLibrary(program);
  const indices = (types) => `[${types.map((type) => type.entity ?? type.kind).join(", ")}]`;
  const named = ({ kind, owner, name }) => `${kind} ${owner === "" ? "" : `${owner}: `}${name}`;
  return [
    ...entities.flatMap(({ id, section, fields }) => [
      `entity ${id} from ${section}`,
      ...fields.map(
        ({ name, key, shape, series, value }) =>
          `field ${id}.${name}${series ? "[time]" : ""}: ${shape} ${value.unit || value.entity || value.kind} from ${key}`,
      ),
    ]),
    ...definitions
      .filter(({ local, params, scope }) => !local || (params.length > 0 && scope.length === 0))
      .map((each) =>
        `${named(each)}${indices(each.indexTypes ?? each.params?.map(({ type }) => type) ?? [])} ${each.unit ?? ""}`.trim(),
      ),
    ...statements
      .filter(({ kind }) => ["row", "cost", "output"].includes(kind))
      .map((each) => `${named(each)}${indices(each.indexTypes)}`),
    ...components.map(({ name, fills }) => `component ${name}${fills ? ` fills ${fills}` : ""}`),
    ...slots.map(({ name, provides }) => `slot ${name} provides (${provides.join(", ")})`),
    ...[...program.library.models.own.keys()].map((name) => `model ${name}`),
    ...[...program.library.units.own.keys()].map((name) => `unit ${name}`),
  ];
}

function editorLines() {
  const capabilities = capabilitiesFor(ALL_CAPABILITIES);
  const { contributes } = JSON.parse(readFileSync("lsp/vscode/manifest.json", "utf8"));
  return [
    ...contributes.commands.map(({ command }) => `extension command ${command}`),
    ...contributes.languages.map(({ id }) => `extension language ${id}`),
    ...capabilities.executeCommandProvider.commands.map((command) => `server command ${command}`),
    ...Object.keys(capabilities).map((name) => `server capability ${name}`),
  ];
}

function packageLines() {
  const { exports, bin } = JSON.parse(readFileSync("package.json", "utf8"));
  return [
    ...Object.keys(library).map((name) => `export ${name}`),
    ...Object.keys(exports).map((path) => `package path ${path}`),
    ...Object.keys(bin).map((name) => `program ${name}`),
  ];
}

export function surface() {
  return [
    ...new Set([
      ...commandLines(buildProgram(), "ucmc"),
      ...packageLines(),
      ...standardLibraryLines(),
      ...editorLines(),
    ]),
  ];
}
