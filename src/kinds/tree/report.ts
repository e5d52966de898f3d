import { readFile } from 'node:fs/promises';
import { importances, inputsUsed, leavesOf, levelOf, type TreeNode } from '../../algorithms/tree/tree.js';
import { type Element, element } from '../../base/markup.js';
import { SOURCE_ROOT } from '../../base/task.js';
import { counted, withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import {
  COLOURS,
  facts,
  figure,
  importanceSection,
  NUMERIC,
  OTHER_COLOUR,
  scrolling,
  section,
  swatched,
  table,
} from '../../models/report/html.js';
import { shortener } from '../../models/report/short-names.js';
import { judge } from '../../models/report/test-table.js';
import { Diagram } from './diagram/diagram.js';
import { layOut } from './diagram/layout.js';
import { completeInputs } from './missing-inputs.js';
import { algorithmOfTree, type TreeModel } from './model.js';
import { CARD, reportCards } from './report/cards.js';
import { PlainWords } from './report/plain-words.js';
import { TREE_STYLE } from './report/style.js';
import { treeTester } from './report/tester.js';

const MOST_RULES = 1000;
const BUTTONS = { top: 'Top levels', all: 'Unfold all', out: 'Zoom out', in: 'Zoom in', fit: 'Fit' };

export async function report(
  context: Context,
  model: TreeModel,
  request: ReportRequest,
  source: ModelSource,
): Promise<ReportContent> {
  const { headline, sections } = await judge(context, model, request, source, treeTester(model, source));
  const { root, target, inputs } = model;
  const complete = await completeInputs(model, source);
  const words = new PlainWords(model, complete ?? new Set());
  const diagram = new Diagram(model, reportCards(words));
  const leaves = leavesOf(root);
  const view = await readFile(new URL('kinds/tree/diagram/page/tree-view.js', SOURCE_ROOT), 'utf8');
  const script = `${view}\nnew TreeView(document.querySelector('.tree'), ${layOut}, ${JSON.stringify(CARD)});\n`;
  const body = [
    headline,
    facts({
      Leaves: withCommas(leaves.length),
      Levels: String(levelOf(leaves[leaves.length - 1].id)),
      'Inputs used': `${inputsUsed(root).length} of ${inputs.length}`,
    }),
    diagramSection(model, diagram, source.params.has('weights')),
    ...(root.branch ? [importanceOf(model)] : []),
    ...sections,
    rulesSection(words, diagram, complete !== undefined),
  ];
  return {
    summary: `A ${algorithmOfTree(model).toLowerCase()} that predicts ${target.name}.`,
    body,
    script,
    style: TREE_STYLE,
  };
}

function diagramSection({ classes }: TreeModel, diagram: Diagram, isWeighted: boolean): Element {
  const short = shortener(classes ?? [], 30);
  const legend = classes
    ? [
        ...diagram.coloured.map((k) => [diagram.colourOf(k), short(classes[k])]),
        ...(classes.length > diagram.coloured.length ? [[OTHER_COLOUR, 'other classes']] : []),
      ]
    : [
        [COLOURS[0], 'below the overall mean'],
        [COLOURS[1], 'above it'],
      ];
  const explanation = [
    `Read from left to right. Each card has a test, and ${classes ? 'the commonest class' : 'the mean ± the standard deviation'} of the training rows that get there.`,
    ...(isWeighted ? ['Rows are counted by their weights.'] : []),
    ...(diagram.omitted > 0 ? [`The ${counted(diagram.omitted, 'smallest node')} are left out.`] : []),
  ];
  const hint =
    'Click a card to see its rule and to fold or unfold it. Drag to move, and hold Ctrl to zoom with the wheel.';
  const { content } = section(
    'Tree',
    explanation.join(' '),
    element('div', { class: 'toolbar' }, [
      element(
        'ul',
        { class: 'legend' },
        legend.map(([colour, text]) => swatched(colour, text, 'li')),
      ),
      ...Object.entries(BUTTONS).map(([action, text]) =>
        element('button', { type: 'button', 'data-action': action }, [text]),
      ),
    ]),
    // Once a card is chosen, the details stick to the foot of the window for as long as the frame is in it.
    element('div', {}, [
      element('div', { class: 'frame' }, [element('div', { class: 'canvas' }, [diagram.svg()])]),
      element('p', { class: 'details', 'aria-live': 'polite' }, [hint]),
    ]),
  );
  return element('section', { class: 'tree', id: 'tree' }, content);
}

function importanceOf({ root, inputs }: TreeModel): Element {
  const shares = importances(root, inputs.length);
  return importanceSection(
    'How much the tree relies on each column: its share of all the impurity that the splits remove.',
    inputsUsed(root).map((input) => ({ name: inputs[input].name, importance: shares[input] })),
  );
}

function rulesSection(words: PlainWords, diagram: Diagram, knowsMissing: boolean): Element {
  const { root, classes } = words.model;
  const leaves = leavesOf(root).sort((a, b) => b.weight - a.weight);
  const shown = leaves.slice(0, MOST_RULES);
  const conditions = (leaf: TreeNode): Element[] =>
    (leaf === root ? ['All rows'] : [...words.rule(leaf).values()]).map((phrase, at) =>
      element('li', {}, [...(at > 0 ? [element('span', { class: 'and' }, ['and '])] : []), phrase]),
    );
  const rows = shown.map((leaf) => [
    element('a', { href: '#tree', 'data-node': leaf.id, title: 'Show in the tree' }, [String(leaf.id)]),
    classes ? swatched(diagram.colourOf(leaf.prediction), diagram.outcome(leaf)) : diagram.outcome(leaf),
    figure(leaf.weight),
    element('ul', {}, conditions(leaf)),
  ]);
  const which =
    leaves.length > MOST_RULES ? `The ${withCommas(MOST_RULES)} largest leaves` : 'Every leaf, the largest first,';
  const missing = knowsMissing
    ? 'A new row that lacks a value which all training rows had takes the larger branch.'
    : 'This model does not record which inputs had missing values, so the rules say for every input where a missing one would go.';
  const titles = [`Node${NUMERIC}`, 'Prediction', `Rows${NUMERIC}`, 'Rule'];
  const rowIds = shown.map(({ id }) => `rule-${id}`);
  return section(
    'Rules',
    `${which} with the conditions that its rows meet. ${missing}`,
    scrolling('Rules', table(titles, rows, { className: 'rules', rowIds })),
  );
}
