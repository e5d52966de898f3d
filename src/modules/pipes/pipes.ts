import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import type { PipeSupport } from '../../engines/coordination.js';
import type { SessionContext } from '../../routine/context.js';
import { poll } from '../waiting.js';
import { MessageBuffers } from './buffers.js';

const DONE = 0;
const TIMED_OUT = 1;
const LONGEST_PAUSE_SECONDS = 0.1;

const pipesOf = async ({ engine }: SessionContext): Promise<PipeSupport> => (await engine.coordination()).pipes;

function requireSize(size: number): void {
  if (size < 1) throw new EspalierError('INVALID_PARAMETER', `maxpipesize must be 1 or more, but is ${size}.`);
}

export async function create(context: SessionContext, name: string, size: number, isPrivate: boolean): Promise<number> {
  requireSize(size);
  await (await pipesOf(context)).create(name, size, isPrivate);
  return DONE;
}

/** A message that is not sent stays packed. */
export async function send(context: SessionContext, name: string, timeout: number, size: number): Promise<number> {
  const pipes = await pipesOf(context);
  const buffers = context.session.stateOf(MessageBuffers);
  requireSize(size);
  if (buffers.packed.length === 0) {
    throw new EspalierError('INVALID_DATA', 'The message has no items. Call PACK_MESSAGE first.');
  }
  const message = { body: JSON.stringify(buffers.packed), bytes: buffers.packedBytes };
  const look = async () => {
    const answer = await pipes.offer(name, message, size);
    return answer === 'full' ? undefined : answer;
  };
  const outcome = await poll(context, {
    timeout,
    longestPause: LONGEST_PAUSE_SECONDS,
    look,
    canChange: pipes.seesOthers,
  });
  if (outcome === undefined) return TIMED_OUT;
  if (outcome === 'too large') {
    throw new EspalierError(
      'LIMIT_EXCEEDED',
      `The message has ${withCommas(message.bytes)} bytes, which is more than the whole pipe holds. Give a larger maxpipesize.`,
    );
  }
  buffers.reset();
  return DONE;
}

export async function receive(context: SessionContext, name: string, timeout: number): Promise<number> {
  const pipes = await pipesOf(context);
  const look = () => pipes.take(name);
  const body = await poll(context, { timeout, longestPause: LONGEST_PAUSE_SECONDS, look, canChange: pipes.seesOthers });
  if (body === undefined) return TIMED_OUT;
  context.session.stateOf(MessageBuffers).received = JSON.parse(body);
  return DONE;
}

export const purge = async (context: SessionContext, name: string): Promise<void> =>
  (await pipesOf(context)).purge(name);

/** Db2 answers a refusal with NULL, so its reason comes as a notice. */
export async function remove(context: SessionContext, name: string): Promise<number | null> {
  try {
    await (await pipesOf(context)).remove(name);
    return DONE;
  } catch (error) {
    if (!(error instanceof EspalierError && error.code === 'PERMISSION_DENIED')) throw error;
    context.notice(error.message);
    return null;
  }
}
