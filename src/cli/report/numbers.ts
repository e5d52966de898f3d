// Numbers under a mask such as $9,990.99.
import { toUnits } from '../../base/decimals.js';

export const NUMBER_MASK = /^(?=.*[09])\$?(?:[09]+(?:,[09]+)*)?(?:\.[09]*)?$/;

/** A mask leaves one more place, for the sign. */
export const maskWidth = (mask: string): number => mask.length + 1;

/** Rounds in decimal, so that no digit of a large number is lost. What does not fit shows as #. */
export function maskedNumber(text: string, mask: string): string {
  const overflow = '#'.repeat(maskWidth(mask));
  if (!/^-?[\d.]/.test(text)) return text.length <= overflow.length ? text : overflow;
  const [whole, fraction] = mask.replace('$', '').split('.') as [string, string?];
  const places = fraction?.length ?? 0;
  const units = toUnits(text, places);
  const digits = String(units < 0n ? -units : units).padStart(places, '0');
  const slots = whole.replaceAll(',', '');
  const forced = slots.includes('0') ? slots.length - slots.indexOf('0') : Number(places === 0);
  const integer = [...digits.slice(0, digits.length - places).padStart(forced, '0')];
  if (integer.length > slots.length) return overflow;
  let shown = '';
  for (let at = whole.length - 1; integer.length > 0; at--) shown = (whole[at] === ',' ? ',' : integer.pop()) + shown;
  const decimals = fraction === undefined ? '' : `.${digits.slice(digits.length - places)}`;
  return `${units < 0n ? '-' : ''}${mask.startsWith('$') ? '$' : ''}${shown}${decimals}`;
}
