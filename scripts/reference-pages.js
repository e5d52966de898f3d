import { procedures, routines } from '../dist/src/index.js';
import { describeKeys, describeResult, exampleCall } from '../dist/src/routine/description.js';

const declarations = [...routines, ...procedures];
const cell = (text) => text.replaceAll('|', '\\|');
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

function section(routine) {
  const keys = describeKeys(routine).map(({ key, fallback, values, help }) => [`\`${key}\``, fallback, values, help]);
  const header =
    'signature' in routine ? ['Parameter', 'Default', 'Type', 'Meaning'] : ['Key', 'Default', 'Values', 'Meaning'];
  return [
    `## ${routine.name}`,
    routine.summary,
    `\`\`\`sql\n${exampleCall(routine)}\n\`\`\``,
    ...(keys.length > 0 ? [table(header, keys)] : []),
    ...describeResult(routine),
  ];
}

function page(module) {
  const members = declarations.filter((routine) => routine.module === module);
  const index = members.map(({ name, summary }) => [`[${name}](#${name.toLowerCase()})`, summary]);
  const note = '<!-- Written by `npm run docs` from the declarations in routines/. -->';
  return `${[`# ${module}`, note, table(['Routine', 'Purpose'], index), ...members.flatMap(section)].join('\n\n')}\n`;
}

const modules = [...new Set(declarations.map(({ module }) => module))];

export const referencePages = modules.map((module) => ({
  file: new URL(`../docs/reference/${module.toLowerCase()}.md`, import.meta.url),
  text: page(module),
}));
