import { readFile } from 'node:fs/promises';
import { importances, inputsUsed, leavesOf, levelOf } from '../../algorithms/tree/tree.js';
import { type Element, element } from '../../base/markup.js';
import { SOURCE_ROOT } from '../../base/task.js';
import { counted, withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../../models/kind.js';
import {
  bar,
  COLOURS,
  clipped,
  facts,
  figure,
  NUMERIC,
  OTHER_COLOUR,
  paragraph,
  percent,
  scrolling,
  section,
  swatched,
  table,
} from '../../models/report/html.js';
import { leafRules } from './conditions.js';
import { CARD, Diagram } from './diagram/diagram.js';
import { layOut } from './diagram/layout.js';
import { algorithmOfTree, type TreeModel } from './model.js';
import { testSection } from './test-results.js';

const MOST_RULES = 1000;
const BUTTONS = { top: 'Top levels', all: 'Unfold all', out: 'Zoom out', in: 'Zoom in', fit: 'Fit' };

export async function report(context: Context, model: TreeModel, request: ReportRequest): Promise<ReportContent> {
  const test = request.testtable && (await testSection(context, model, request.testtable, request.target));
  const { root, target, inputs } = model;
  const diagram = new Diagram(model);
  const leaves = leavesOf(root);
  const view = await readFile(new URL('kinds/tree/diagram/page/tree-view.js', SOURCE_ROOT), 'utf8');
  const script = `${view}\nnew TreeView(document.querySelector('section'), ${layOut}, ${JSON.stringify(CARD)});\n`;
  const body = [
    paragraph(`A ${algorithmOfTree(model).toLowerCase()} that predicts ${target.name}.`),
    facts({
      'Training rows': figure(root.weight),
      Leaves: withCommas(leaves.length),
      Levels: String(levelOf(leaves[leaves.length - 1].id)),
      'Inputs used': `${inputsUsed(root).length} of ${inputs.length}`,
    }),
    diagramSection(model, diagram),
    ...(root.branch ? [importanceSection(model)] : []),
    ...(test ? [test] : []),
    rulesSection(model, diagram, leaves.length),
  ];
  return { body, script };
}

function diagramSection({ classes }: TreeModel, diagram: Diagram): Element {
  const legend = classes
    ? [
        ...diagram.coloured.map((k) => [diagram.colourOf(k), clipped(classes[k], 30)]),
        ...(classes.length > diagram.coloured.length ? [[OTHER_COLOUR, 'other classes']] : []),
      ]
    : [
        [COLOURS[0], 'below the overall mean'],
        [COLOURS[1], 'above it'],
      ];
  const explanation = [
    `Each card has the test for entering it, and ${classes ? 'the shares of the classes' : 'the mean ± the standard deviation'} there.`,
    'Rows that lack the input follow the *. Click a card to fold it, or use the arrow keys, and + and − to zoom.',
    ...(diagram.omitted > 0 ? [`The ${counted(diagram.omitted, 'smallest node')} are left out.`] : []),
  ];
  return section(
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
    element('div', { class: 'frame' }, [diagram.svg()]),
    element('p', { class: 'details', 'aria-live': 'polite' }),
  );
}

function importanceSection({ root, inputs }: TreeModel): Element {
  const shares = importances(root, inputs.length);
  const used = inputsUsed(root).sort((a, b) => shares[b] - shares[a]);
  const rows = used.map((input) => [
    inputs[input].name,
    percent(shares[input]),
    bar(0, shares[input] / (shares[used[0]] || 1), COLOURS[0]),
  ]);
  const title = 'Column importance';
  return section(
    title,
    "Each column's share of the impurity that the tree removes.",
    scrolling(title, table(['Column', `Share${NUMERIC}`, ''], rows)),
  );
}

function rulesSection(model: TreeModel, diagram: Diagram, leafCount: number): Element {
  const shown = new Set(
    leavesOf(model.root)
      .sort((a, b) => b.weight - a.weight)
      .slice(0, MOST_RULES),
  );
  const rules = new Map([...shown].map((leaf) => [leaf, '']));
  for (const [leaf, rule] of leafRules(model)) if (shown.has(leaf)) rules.set(leaf, rule);
  const rows = [...rules].map(([leaf, rule]) => [
    String(leaf.id),
    model.classes ? swatched(diagram.colourOf(leaf.prediction), diagram.outcome(leaf)) : diagram.outcome(leaf),
    figure(leaf.weight),
    element('code', {}, [rule]),
  ]);
  const which =
    leafCount > MOST_RULES ? `The ${withCommas(MOST_RULES)} largest leaves` : 'Every leaf, the largest first,';
  const titles = [`Node${NUMERIC}`, 'Prediction', `Rows${NUMERIC}`, 'Rule'];
  return section(
    'Rules',
    `${which} with the condition that its rows meet.`,
    scrolling('Rules', table(titles, rows, 'rules')),
  );
}
