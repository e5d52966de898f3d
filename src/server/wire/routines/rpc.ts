import type { MessagePort } from 'node:worker_threads';
import { asEspalierError, type ErrorCode, EspalierError } from '../../../base/errors.js';

/** An error as plain data. */
export interface ErrorRecord {
  readonly code: ErrorCode;
  readonly message: string;
  readonly sqlstate: string;
}

export const recordOf = ({ code, message, sqlstate }: EspalierError): ErrorRecord => ({ code, message, sqlstate });
export const errorOf = ({ code, message, sqlstate }: ErrorRecord): EspalierError =>
  new EspalierError(code, message, { sqlstate });

type RpcMessage =
  | { readonly id?: number; readonly method: string; readonly args: never[] }
  | { readonly id: number; readonly value?: unknown; readonly error?: ErrorRecord };

type RpcMethods = Record<string, (...args: never[]) => unknown>;

/** Calls in both directions between two threads. Arguments and results are copied, and arrive in order. */
export class Rpc<Theirs extends RpcMethods> {
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  private nextId = 0;
  private loss: EspalierError | undefined;

  constructor(
    private readonly port: MessagePort,
    private readonly ours: RpcMethods,
    lost: () => EspalierError,
  ) {
    port.on('message', (message: RpcMessage) => void this.receive(message));
    port.on('close', () => {
      this.loss = lost();
      for (const { reject } of this.waiting.values()) reject(this.loss);
    });
  }

  ask<Method extends keyof Theirs>(
    method: Method,
    ...args: Parameters<Theirs[Method]>
  ): Promise<Awaited<ReturnType<Theirs[Method]>>> {
    return new Promise((resolve, reject) => {
      if (this.loss) throw this.loss;
      const id = this.nextId++;
      this.port.postMessage({ id, method, args });
      this.waiting.set(id, { resolve, reject });
    });
  }

  /** Waits for no answer. */
  tell<Method extends keyof Theirs>(method: Method, ...args: Parameters<Theirs[Method]>): void {
    this.port.postMessage({ method, args });
  }

  private async receive(message: RpcMessage): Promise<void> {
    if ('method' in message) {
      const { id, method, args } = message;
      try {
        const value = await this.ours[method](...args);
        if (id !== undefined) this.port.postMessage({ id, value });
      } catch (error) {
        if (id !== undefined) this.port.postMessage({ id, error: recordOf(asEspalierError(error)) });
      }
    } else {
      const caller = this.waiting.get(message.id);
      this.waiting.delete(message.id);
      if (message.error) caller?.reject(errorOf(message.error));
      else caller?.resolve(message.value);
    }
  }
}
