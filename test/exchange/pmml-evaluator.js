// Scores a PMML 4.4 document by the rules of the standard, and shares no code with the package.
// It fails on any element or setting that it does not know, so nothing in a document goes unread.
import { DOMParser } from '@xmldom/xmldom';

const childrenOf = (node, name) =>
  [...node.childNodes].filter((child) => child.nodeType === 1 && (!name || child.tagName === name));
const childOf = (node, name) => childrenOf(node, name)[0];
const attributesOf = (node) => Object.fromEntries([...node.attributes].map(({ name, value }) => [name, value]));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

const PARSERS = { string: String, double: Number, integer: Number, boolean: (text) => String(text) === 'true' };

function arrayOf(node) {
  const array = childOf(node, 'Array');
  const items = [...array.textContent.matchAll(/"((?:\\"|[^"])*)"|(\S+)/g)];
  if (items.length !== Number(array.getAttribute('n'))) throw new Error('An array has the wrong length.');
  return items.map(([, quoted, bare]) => bare ?? quoted.replaceAll('\\"', '"'));
}

const OPERATORS = {
  equal: (a, b) => a === b,
  notEqual: (a, b) => a !== b,
  lessOrEqual: (a, b) => a <= b,
  greaterThan: (a, b) => a > b,
  isIn: (a, items) => items.includes(a),
  isNotIn: (a, items) => !items.includes(a),
};

/** True, false, or null for unknown. */
function holds(predicate, values, parsers) {
  if (predicate.tagName === 'True') return true;
  const { field, operator, booleanOperator, value } = attributesOf(predicate);
  if (predicate.tagName === 'CompoundPredicate') {
    const truths = childrenOf(predicate).map((part) => holds(part, values, parsers));
    const decisive = { or: true, and: false }[booleanOperator];
    return truths.includes(decisive) ? decisive : truths.includes(null) ? null : !decisive;
  }
  if (values[field] === null) return null;
  const operand = {
    SimplePredicate: () => parsers[field](value),
    SimpleSetPredicate: () => arrayOf(predicate).map(parsers[field]),
  };
  return OPERATORS[operator ?? booleanOperator](values[field], operand[predicate.tagName]());
}

function scoreTree(model, values, parsers) {
  if (model.getAttribute('missingValueStrategy') !== 'defaultChild') throw new Error('Unknown strategy.');
  const descend = (node) => {
    const children = childrenOf(node, 'Node');
    if (children.length === 0) return node.getAttribute('score');
    for (const child of children) {
      const truth = holds(childOf(child), values, parsers);
      if (truth === null)
        return descend(children.find((each) => each.getAttribute('id') === node.getAttribute('defaultChild')));
      if (truth) return descend(child);
    }
    return null;
  };
  const target = childrenOf(childOf(model, 'MiningSchema')).find(
    (field) => field.getAttribute('usageType') === 'target',
  );
  const parse = model.getAttribute('functionName') === 'regression' ? Number : parsers[target.getAttribute('name')];
  return parse(descend(childOf(model, 'Node')));
}

const FUNCTIONS = {
  '*': (a, b) => a * b,
  '-': (a, b) => a - b,
  sum: (...terms) => sum(terms),
};

function evaluate(expression, values) {
  if (expression.tagName === 'FieldRef') return values[expression.getAttribute('field')];
  if (expression.tagName === 'Constant') return PARSERS[expression.getAttribute('dataType')](expression.textContent);
  if (expression.tagName === 'NormDiscrete') {
    const { field, value } = attributesOf(expression);
    return values[field] === null ? null : Number(String(values[field]) === value);
  }
  const operands = childrenOf(expression).map((operand) => evaluate(operand, values));
  return operands.includes(null) ? null : FUNCTIONS[expression.getAttribute('function')](...operands);
}

function scoreClusters(model, values) {
  for (const field of childrenOf(childOf(model, 'MiningSchema'))) {
    const { name, missingValueTreatment } = attributesOf(field);
    if (missingValueTreatment === 'returnInvalid' && values[name] === null) return 'invalid';
  }
  for (const field of childrenOf(childOf(model, 'LocalTransformations'))) {
    values[field.getAttribute('name')] = evaluate(childOf(field), values);
  }
  const power = { euclidean: 2, cityBlock: 1 }[childOf(childOf(model, 'ComparisonMeasure')).tagName];
  const fields = childrenOf(model, 'ClusteringField').map(attributesOf);
  if (fields.every(({ field }) => values[field] === null)) return null;
  const compare = { absDiff: (a, b) => Math.abs(a - b), delta: (a, b) => Number(a !== b) };
  const distances = childrenOf(model, 'Cluster').map((cluster) => {
    const centre = arrayOf(cluster).map(Number);
    const term = ({ field, compareFunction, fieldWeight = 1 }, at) =>
      values[field] === null ? 0 : fieldWeight * compare[compareFunction](values[field], centre[at]) ** power;
    return { id: Number(cluster.getAttribute('id')), distance: sum(fields.map(term)) };
  });
  return distances.reduce((best, next) => (next.distance < best.distance ? next : best)).id;
}

/** Gives a function from a row to its prediction. */
export function pmmlScorer(xml) {
  const fail = (_, message) => {
    throw new Error(message);
  };
  const root = new DOMParser({ onError: fail }).parseFromString(xml, 'text/xml').documentElement;
  if (root.namespaceURI !== 'http://www.dmg.org/PMML-4_4') throw new Error('Not PMML 4.4.');
  const [, dictionary, model] = childrenOf(root);
  const parsers = Object.fromEntries(
    childrenOf(dictionary)
      .map(attributesOf)
      .map(({ name, dataType }) => [name, PARSERS[dataType]]),
  );
  const score = { TreeModel: scoreTree, ClusteringModel: scoreClusters }[model.tagName];
  const replacements = childrenOf(childOf(model, 'MiningSchema'))
    .map(attributesOf)
    .filter(({ missingValueReplacement }) => missingValueReplacement !== undefined);
  return (given) => {
    const row = { ...given };
    for (const { name, missingValueReplacement } of replacements) row[name] ??= missingValueReplacement;
    const values = Object.entries(parsers).map(([name, parse]) => [
      name,
      (row[name] ?? null) === null ? null : parse(row[name]),
    ]);
    return score(model, Object.fromEntries(values), parsers);
  };
}
