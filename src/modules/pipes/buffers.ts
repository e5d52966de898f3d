import { randomUUID } from 'node:crypto';
import type { TypedValue } from '../../routine/sql-types.js';

/** What NEXT_ITEM_TYPE gives. */
export const ITEM_CODES = { number: 6, text: 9, date: 12, bytes: 23 } as const;

export type ItemKind = keyof typeof ITEM_CODES;

export interface MessageItem extends TypedValue {
  readonly kind: ItemKind;
}

/** The message that a connection is packing, and the one that it is unpacking. */
export class MessageBuffers {
  packed: MessageItem[] = [];
  packedBytes = 0;
  received: MessageItem[] = [];
  private name: string | undefined;

  get uniqueName(): string {
    this.name ??= `ESPALIER$${randomUUID().replaceAll('-', '').toUpperCase()}`;
    return this.name;
  }

  reset(): void {
    this.packed = [];
    this.packedBytes = 0;
  }
}
