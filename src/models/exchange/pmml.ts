// PMML 4.4, as the Data Mining Group defines it.
import { EspalierError } from '../../base/errors.js';
import { type Element, element, isWritable, xmlLines } from '../../base/markup.js';
import { shorten } from '../../base/wording.js';
import type { AnyModel } from '../any-model.js';
import { dataField } from './pmml-fields.js';
import { clusteringModel } from './pmml-kmeans.js';
import { treeModel } from './pmml-tree.js';

export function modelAsPmml(name: string, model: AnyModel): string {
  const fields = model.inputs.map((input) => dataField(input));
  if ('root' in model) fields.push(dataField(model.target, model.classes));
  const document = element('PMML', { xmlns: 'http://www.dmg.org/PMML-4_4', version: '4.4' }, [
    element('Header', {}, [element('Application', { name: 'Espalier' })]),
    element('DataDictionary', { numberOfFields: fields.length }, fields),
    'root' in model ? treeModel(name, model) : clusteringModel(name, model),
  ]);
  requireWritable(document);
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...xmlLines(document)].join('\n');
}

/** A value with a character replaced would no longer match the rows that have it. */
function requireWritable({ attributes, content }: Element): void {
  for (const part of [...Object.values(attributes), ...content]) {
    if (typeof part === 'object') requireWritable(part);
    if (typeof part !== 'string' || isWritable(part)) continue;
    throw new EspalierError(
      'NOT_SUPPORTED',
      `XML cannot hold a control character in ${JSON.stringify(shorten(part))}. Use EXPORT_MODEL or EXPORT_SQL, or remove it and train again.`,
    );
  }
}
