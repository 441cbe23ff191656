import type { Statement } from "../../grammar/ast.js";

/** What can start a statement: its kind, its label and its text. */
export const statementSnippets: [Statement["kind"], string, string][] = [
  ["import", "import", 'import "./${1:other}.ucm"'],
  ["entity", "entity", 'entity ${1:Name} from "${2:Section}" {\n\tbus: Bus from "Bus"\n\t$0\n}'],
  ["extend", "extend", "extend ${1:ThermalUnit} {\n\t$0\n}"],
  ["field", "field", '${1:name}: ${2:MW} from "${3:Key}"'],
  ["parameter", "parameter", 'parameter ${1:name}: ${2:MW} from "${3:Key}"'],
  ["unit", "unit", "unit ${1:name}"],
  ["option", "option", "option ${1:name}: ${2:number} = ${3:0}"],
  ["slot", "slot", "slot ${1:name} {\n\t$0\n}"],
  ["provides", "provides", "provides ${1:var} ${2:name}[${3:ThermalUnit, Time}]: ${4:MW}"],
  ["component", "component", "component ${1:Name} {\n\t$0\n}"],
  [
    "component",
    "component fills",
    "component ${1:Name} fills ${2:ramping} {\n\tfor g in ThermalUnit, t in Time {\n\t\t$0\n\t}\n}",
  ],
  ["model", "model", "model ${1:Name} extends ${2:Default} {\n\tuse $0\n}"],
  ["use", "use", "use "],
  ["for", "for", "for ${1:g} in ${2:ThermalUnit}, t in Time {\n\t$0\n}"],
  ["if", "if", "if ${1:condition} {\n\t$0\n}"],
  ["shared", "shared", "shared ${1:name}[${2:Bus, Time}]: ${3:MW}"],
  ["fn", "fn", "fn ${1:name}(${2:x}: ${3:MW}) = $0"],
  ["let", "let", "let ${1:name} = $0"],
  ["var", "var", "var ${1:name}INDICES: ${2:MW} in ${3:0} .. ${4:inf}"],
  ["var", "first_stage var", "first_stage var ${1:name}INDICES: ${2:binary}"],
  ["constraint", "constraint", "constraint ${1:name}INDICES:\n\t$0"],
  ["constraint", "lazy constraint", "lazy constraint ${1:name}INDICES:\n\t$0"],
  ["cost", "cost", "cost ${1:name}INDICES: $0"],
  ["output", "output", 'output "${1:Key}"INDICES = $0'],
  ["require", "require", 'require ${1:condition} else "${2:message}"'],
  ["require", "expect", 'expect ${1:condition} else "${2:message}"'],
  ["fix", "fix", "fix "],
  ["drop", "drop", "drop "],
  ["drop", "replace constraint", "replace constraint "],
  ["drop", "replace cost", "replace cost "],
];

export const expressionWords = ["if", "then", "else", "and", "or", "not", "where", "in", "inf", "true", "false"];
