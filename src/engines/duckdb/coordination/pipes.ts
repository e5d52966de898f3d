import { alreadyPublic, type PipeMessage, type PipeSupport } from '../../coordination.js';

interface MemoryPipe {
  capacity: number;
  used: number;
  isExplicit: boolean;
  isPrivate?: boolean;
  messages: PipeMessage[];
}

/** The pipes of one database. DuckDB has one user, who is therefore the creator of every private pipe. */
export function pipesInMemory(): PipeSupport {
  const pipes = new Map<string, MemoryPipe>();
  const open = (name: string, capacity: number): MemoryPipe => {
    const pipe = pipes.get(name) ?? { capacity, used: 0, isExplicit: false, messages: [] };
    pipe.capacity = Math.max(pipe.capacity, capacity);
    pipes.set(name, pipe);
    return pipe;
  };
  const forgetIfIdle = (name: string, { isExplicit, messages }: MemoryPipe): void => {
    if (!isExplicit && messages.length === 0) pipes.delete(name);
  };
  return {
    async create(name, capacity, isPrivate) {
      const old = pipes.get(name);
      if (isPrivate && old && !old.isPrivate) throw alreadyPublic(name);
      Object.assign(open(name, capacity), { isExplicit: true, isPrivate: isPrivate || old?.isPrivate });
    },
    async offer(name, message, capacity) {
      if (message.bytes > Math.max(capacity, pipes.get(name)?.capacity ?? 0)) return 'too large';
      const pipe = open(name, capacity);
      if (pipe.used + message.bytes > pipe.capacity) return 'full';
      pipe.used += message.bytes;
      pipe.messages.push(message);
      return 'sent';
    },
    async take(name) {
      const pipe = pipes.get(name);
      const message = pipe?.messages.shift();
      if (!pipe || !message) return undefined;
      pipe.used -= message.bytes;
      forgetIfIdle(name, pipe);
      return message.body;
    },
    async purge(name) {
      forgetIfIdle(name, Object.assign(open(name, 0), { used: 0, messages: [] }));
    },
    remove: async (name) => void pipes.delete(name),
    seesOthers: async () => true,
  };
}
