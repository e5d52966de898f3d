import { createHash } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import { element, inlineMarkup } from '../../base/markup.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../kind.js';
import type { ReadableModel } from '../stored-model.js';
import { STYLE } from './style.js';

/** One HTML page that needs no other file and no network. */
export async function modelAsReport(context: Context, stored: ReadableModel, request: ReportRequest): Promise<string> {
  if (request.target && !request.testtable)
    throw new EspalierError('MISSING_PARAMETER', 'target names a column of the test table. Give that table too.');
  const { report } = await stored.kind.report();
  return page(stored.name, await report(context, await stored.kind.fromTables(stored), request, stored));
}

/** The policy lets the page run its own script and load nothing. */
function page(title: string, { body, script = '' }: ReportContent): string {
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    inlineMarkup(element('title', {}, [title])),
    `<style>${STYLE}</style>`,
    inlineMarkup(element('main', {}, [element('h1', {}, [title]), ...body])),
    ...(script ? [`<script type="module">${script}</script>`] : []),
    '</html>',
  ].join('\n');
}
