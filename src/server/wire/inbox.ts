import { asEspalierError, type EspalierError } from '../../base/errors.js';
import type { Channel } from './protocol/channel.js';
import { isMessageTag, type Message, readMessage } from './protocol/frontend.js';

/** A message whose content is wrong costs an error. Only broken framing costs the connection. */
export type ReceivedMessage =
  Message | { readonly type: 'Malformed'; readonly tag: string; readonly error: EspalierError };

/** A logged-in client's messages, with one of lookahead. */
export class Inbox {
  private ahead: Promise<ReceivedMessage> | undefined;

  constructor(
    private readonly channel: Channel,
    readonly mostBytes: number,
  ) {}

  /** Safe after a message that is not answered until Flush or Sync, since the client must then send more. */
  peek(): Promise<ReceivedMessage> {
    this.ahead ??= this.read();
    return this.ahead;
  }

  take(): Promise<ReceivedMessage> {
    const next = this.peek();
    this.ahead = undefined;
    return next;
  }

  private async read(): Promise<ReceivedMessage> {
    const frame = await this.channel.frame(this.mostBytes, isMessageTag);
    try {
      return readMessage(frame);
    } catch (error) {
      return { type: 'Malformed', tag: frame.tag, error: asEspalierError(error) };
    }
  }
}
