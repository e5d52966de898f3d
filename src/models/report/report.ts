import { createHash } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import { asciiHtml, element } from '../../base/markup.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../kind.js';
import type { ReadableModel } from '../stored-model.js';
import { paragraph } from './html.js';
import { STYLE } from './style.js';

/** One HTML page that needs no other file and no network. */
export async function modelAsReport(context: Context, stored: ReadableModel, request: ReportRequest): Promise<string> {
  if (request.target && !request.testtable)
    throw new EspalierError('MISSING_PARAMETER', 'target names a column of the test table. Give that table too.');
  const { report } = await stored.kind.report();
  return page(stored, await report(context, await stored.kind.fromTables(stored), request, stored));
}

/** Where the model came from, as far as `_PARAMS` tells. */
function origin({ params }: ReadableModel): string {
  const [used, skipped] = ['rowsused', 'rowsskipped'].map((key) => Number(params.get(key)));
  const source = [used > 0 && counted(used, 'row'), params.get('intable')].filter(Boolean).join(' of ');
  const reason = `for a missing value${params.has('weights') ? ' or a weight of 0' : ''}`;
  return [source && `Trained on ${source}.`, skipped > 0 && `Skipped ${counted(skipped, 'more row')} ${reason}.`]
    .filter(Boolean)
    .join(' ');
}

/** The page is ASCII, which a database in any encoding can store. Its policy lets it run its script and load nothing. */
function page(stored: ReadableModel, { summary = '', body, style = '', script: code = '' }: ReportContent): string {
  const script = code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  const header = element('header', {}, [
    element('h1', {}, [stored.name]),
    paragraph(`${summary} ${origin(stored)}`.trim()),
  ]);
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    asciiHtml(element('title', {}, [stored.name])),
    `<style>${STYLE}${style}</style>`,
    asciiHtml(element('main', {}, [header, ...body])),
    ...(script ? [`<script type="module">${script}</script>`] : []),
    '</html>',
  ].join('\n');
}
