import { expect, test } from 'vitest';
import { asciiPage } from '../../../src/models/report/ascii-page.js';

test('each part of a page gets the escapes that it reads', () => {
  const page = '<style>a::after{content:"→1"}</style><p title="é">−🌳</p><script>f("→🌳")</script>';
  expect(asciiPage(page)).toBe(
    '<style>a::after{content:"\\2192 1"}</style><p title="&#233;">&#8722;&#127795;</p><script>f("\\u2192\\ud83c\\udf33")</script>',
  );
});
