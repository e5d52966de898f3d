import { nodesOf, type TreeNode } from '../../../algorithms/tree/tree.js';
import { sum } from '../../../base/floats.js';
import { type Element, element } from '../../../base/markup.js';
import { COLOURS, clipped, figure, figureAmong, OTHER_COLOUR, percent } from '../../../models/report/html.js';
import { showIdentifier } from '../../../sql/names.js';
import { testText } from '../conditions.js';
import type { TreeModel } from '../model.js';
import { layOut, type Placed } from './layout.js';

export const CARD = { width: 244, height: 58 };
const PADDING = 10;
const BAR = { x: PADDING, y: 44, width: CARD.width - 2 * PADDING, height: 7 };
const CONDITION_LETTERS = 33;
const MOST_FORKS = 2500;
const [INK, MUTED, RULED] = ['#1b1f24', '#57606a', '#b6bec8'];

/** How a node is entered. */
interface EntryTest {
  readonly condition: string;
  readonly short: string;
  readonly takesMissing: boolean;
}

/** A tree as a drawing, which stands on its own and which the report's page can fold. */
export class Diagram {
  /** The classes that have a colour of their own, as indexes: the heaviest, in their order. */
  readonly coloured: readonly number[];
  /** How many nodes are left out, below the smallest forks. */
  readonly omitted: number;
  private readonly forks: ReadonlySet<TreeNode>;
  private readonly range: readonly [number, number];

  constructor(private readonly model: TreeModel) {
    const nodes = nodesOf(model.root);
    const weights = model.root.classWeights ?? [];
    const heaviest = [...weights.keys()].sort((a, b) => weights[b] - weights[a]).slice(0, COLOURS.length);
    this.coloured = heaviest.sort((a, b) => a - b);
    const forks = nodes.filter(({ branch }) => branch).sort((a, b) => b.weight - a.weight);
    this.forks = new Set(forks.slice(0, MOST_FORKS));
    this.omitted = 2 * (forks.length - this.forks.size);
    const means = nodes.map(({ prediction }) => prediction).sort((a, b) => a - b);
    this.range = [means[0], means[means.length - 1]];
  }

  colourOf(classIndex: number): string {
    return COLOURS[this.coloured.indexOf(classIndex)] ?? OTHER_COLOUR;
  }

  outcome({ prediction, impurity, weight, classWeights }: TreeNode, letters = Number.POSITIVE_INFINITY): string {
    const { classes, root } = this.model;
    if (classes && classWeights)
      return `${clipped(classes[prediction], letters)} ${percent(classWeights[prediction] / weight)}`;
    return `${figureAmong(prediction, Math.sqrt(root.impurity))} ± ${figure(Math.sqrt(impurity), 2)}`;
  }

  svg(): Element {
    const { root, target } = this.model;
    const childrenOf = (node: TreeNode): TreeNode[] =>
      node.branch && this.forks.has(node) ? [node.branch.left, node.branch.right] : [];
    const { places, width, height } = layOut(root, childrenOf, CARD);
    const [edges, cards]: Element[][] = [[], []];
    const draw = (node: TreeNode, entry: EntryTest, level: number): void => {
      const place = places.get(node) as Placed;
      edges.push(element('path', { d: place.edge, 'stroke-width': (1 + 9 * (node.weight / root.weight)).toFixed(1) }));
      cards.push(this.card(node, entry, place, level));
      for (const [side, child] of childrenOf(node).entries()) draw(child, this.entry(node, side === 0), level + 1);
    };
    draw(root, { condition: 'All rows', short: 'All rows', takesMissing: false }, 1);
    const frame = { xmlns: 'http://www.w3.org/2000/svg', viewBox: `0 0 ${width} ${height}`, width, height };
    const font = { 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: INK };
    return element('svg', { ...frame, ...font, role: 'tree', 'aria-label': `The tree for ${target.name}` }, [
      element('g', { class: 'edges', fill: 'none', stroke: RULED, 'aria-hidden': true }, edges),
      element('g', { class: 'cards' }, cards),
    ]);
  }

  /** A threshold is never cut short: the column's name gives way. */
  private entry({ branch }: TreeNode, left: boolean): EntryTest {
    const { split } = branch as NonNullable<TreeNode['branch']>;
    const input = this.model.inputs[split.input];
    const condition = testText(input, split, left);
    const test = condition.slice(showIdentifier(input.name).length);
    const name = clipped(input.name, Math.max(input.nominal ? 14 : 6, CONDITION_LETTERS - test.length));
    const short = input.nominal ? clipped(name + test, CONDITION_LETTERS) : name + test;
    return { condition, short, takesMissing: split.missingLeft === left && test !== ' IS NULL' };
  }

  private card(
    node: TreeNode,
    { condition, short, takesMissing }: EntryTest,
    { x, y }: Placed,
    level: number,
  ): Element {
    const entered = takesMissing ? `${condition} or missing` : condition;
    const size = `${figure(node.weight)} ${node.weight === 1 ? 'row' : 'rows'}`;
    const summary = `${this.outcome(node)}, ${size}${node.branch && !this.forks.has(node) ? ', split further' : ''}`;
    const described = {
      role: 'treeitem',
      'aria-level': level,
      'data-id': node.id,
      'data-test': entered,
      'data-summary': summary,
    };
    const outline = node.branch ? { fill: '#fff', stroke: RULED } : { fill: '#f3f6f9', stroke: MUTED };
    const right = { x: CARD.width - PADDING - 4, 'text-anchor': 'end', fill: MUTED };
    return element('g', { transform: `translate(${x} ${y})`, ...described }, [
      element('title', {}, [`${entered}: ${summary}`]),
      element('rect', { ...CARD, rx: 6, ...outline }),
      element('text', { x: PADDING, y: 18 }, [
        short,
        ...(takesMissing ? [element('tspan', { fill: MUTED }, [' *'])] : []),
      ]),
      element('text', { x: PADDING, y: 36, 'font-weight': 600 }, [this.outcome(node, 13)]),
      element('text', { ...right, y: 36, 'font-size': 11 }, [size]),
      ...(node.classWeights ? this.classBar(node.classWeights) : this.meanBar(node.prediction)),
    ]);
  }

  private classBar(weights: readonly number[]): Element[] {
    const whole = sum(weights);
    const own = this.coloured.map((k) => ({ share: weights[k] / whole, fill: this.colourOf(k) }));
    const parts = [...own, { share: 1 - sum(own.map(({ share }) => share)), fill: OTHER_COLOUR }];
    let before = 0;
    return parts
      .filter(({ share }) => share > 1e-6)
      .map(({ share, fill }) => {
        const x = (BAR.x + before * BAR.width).toFixed(1);
        before += share;
        return element('rect', { ...BAR, x, width: (share * BAR.width).toFixed(1), fill });
      });
  }

  /** The bar runs from the mean of all rows to the node's, on a track that spans the means of all nodes. */
  private meanBar(mean: number): Element[] {
    const [low, high] = this.range;
    const xOf = (value: number): number =>
      BAR.x + BAR.width * (high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5);
    const [own, overall] = [xOf(mean), xOf(this.model.root.prediction)];
    const span = { x: Math.min(own, overall).toFixed(1), width: Math.abs(own - overall).toFixed(1) };
    return [
      element('rect', { ...BAR, fill: '#e3e7ec' }),
      element('rect', { ...BAR, ...span, fill: COLOURS[own < overall ? 0 : 1] }),
      element('rect', { x: (overall - 0.5).toFixed(1), y: BAR.y - 2, width: 1, height: BAR.height + 4, fill: INK }),
    ];
  }
}
