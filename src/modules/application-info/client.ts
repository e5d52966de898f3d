export const LONGEST_LABEL = 255;

/** What a connection says about itself. As in Db2, each value starts empty. */
export class ClientLabels {
  info = '';
  module = '';
  action = '';
}

/** Longer text is cut, as in Db2. */
export const asLabel = (text: string | null): string => [...(text ?? '')].slice(0, LONGEST_LABEL).join('');
