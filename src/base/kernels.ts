// Kernels are written in AssemblyScript, in an algorithm's `assembly` folder, and the build compiles them.
import { readFileSync } from 'node:fs';
import { createRequire as requireFrom } from 'node:module';
import { EspalierError } from './errors.js';

/** The part of the runtime's API that is used here. Its types come only with the DOM's. */
declare const WebAssembly: {
  Memory: new (size: { initial: number; maximum: number; shared: true }) => GrowingMemory;
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

/** A place in a kernel's memory, in bytes. */
export type Address = number;

/** Memory that kernels and worker threads share. It starts out as zeros, and a page costs nothing until it is used. */
export interface KernelMemory {
  readonly buffer: SharedArrayBuffer;
}

export interface GrowingMemory extends KernelMemory {
  grow(pages: number): number;
}

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE_BYTES = 64;
/** WebAssembly's addresses have 32 bits. */
export const MOST_KERNEL_BYTES = 2 ** 32 - PAGE_BYTES;

export function kernelMemory(bytes: number): KernelMemory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

export function growingMemory(): GrowingMemory {
  return new WebAssembly.Memory({ initial: 1, maximum: MOST_KERNEL_BYTES / PAGE_BYTES, shared: true });
}

export function growTo(memory: GrowingMemory, bytes: number): void {
  if (bytes > MOST_KERNEL_BYTES) {
    throw new EspalierError(
      'LIMIT_EXCEEDED',
      'One step of the work needs more than 4 GB in memory. Use execution=pushdown.',
    );
  }
  // Every growth interrupts the other threads, so it doubles.
  const size = memory.buffer.byteLength;
  if (bytes > size) memory.grow(Math.ceil((Math.min(MOST_KERNEL_BYTES, 2 * bytes) - size) / PAGE_BYTES));
}

/** Hands out addresses before the memory exists. Parts share no cache line, and a vector may run past a part's end. */
export class AddressSpace {
  /** Address 0 is left unused, so that it can mean "none". */
  bytes = CACHE_LINE_BYTES;

  reserve(bytes: number): number {
    const address = this.bytes;
    this.bytes += (Math.ceil(bytes / CACHE_LINE_BYTES) + 1) * CACHE_LINE_BYTES;
    return address;
  }
}

/** A thread keeps its compiled code, which the runtime optimises as it runs. */
const modules = new Map<string, object>();

/** An instance of an algorithm's kernels, with globals of its own. `host` has the functions that their host.ts declares. */
export function instantiate<Exports>(name: string, memory: KernelMemory, host?: object): Exports {
  const module =
    modules.get(name) ?? new WebAssembly.Module(readFileSync(requireFrom(import.meta.url).resolve(`#kernels/${name}`)));
  modules.set(name, module);
  return new WebAssembly.Instance(module, { env: { memory }, host }).exports as Exports;
}
