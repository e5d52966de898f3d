// As much of the WebAssembly binary format as the kernel needs. An instruction is a function of its operands, as in
// the folded text format, so the kernel is assembled when it is first used and no binary has to be built or shipped.

export type WasmCode = readonly number[];

export const I32 = 0x7f;
export const V128 = 0x7b;

/** LEB128. A last byte below 0x40 reads the same whether the number is taken as signed or not. */
function leb(value: number): WasmCode {
  return value < 0x40 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7)];
}

const plain =
  (...opcode: WasmCode) =>
  (...operands: WasmCode[]): WasmCode => [...operands.flat(), ...opcode];
const simd = (opcode: number) => plain(0xfd, ...(opcode < 0x80 ? [opcode] : leb(opcode)));
/** The 2 promises alignment to four bytes. */
const access =
  (instruction: (...operands: WasmCode[]) => WasmCode, ...lane: WasmCode) =>
  (offset: number, ...operands: WasmCode[]): WasmCode => [...instruction(...operands), 2, ...leb(offset), ...lane];

export const local = {
  get: (index: number): WasmCode => [0x20, index],
  set: (index: number, value: WasmCode): WasmCode => [...value, 0x21, index],
};

export const i32 = {
  const: (value: number): WasmCode => [0x41, ...leb(value)],
  load: access(plain(0x28)),
  ltU: plain(0x49),
  add: plain(0x6a),
  mul: plain(0x6c),
};

export const v128 = {
  load: access(simd(0x00)),
  load32Splat: access(simd(0x09)),
  storeFirstLane: access(simd(0x5a), 0),
  and: simd(0x4e),
  bitselect: simd(0x52),
};

export const i32x4 = {
  /** Lane i of the result is lane `lanes[i]` of the vector. */
  permute: (vector: WasmCode, lanes: readonly number[]): WasmCode => [
    ...simd(0x0d)(vector, vector),
    ...lanes.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)),
  ],
  ne: simd(0x38),
};

export const f32x4 = {
  lt: simd(0x43),
  abs: simd(0xe0),
  sqrt: simd(0xe3),
  add: simd(0xe4),
  sub: simd(0xe5),
  mul: simd(0xe6),
  pmin: simd(0xea),
  pmax: simd(0xeb),
};

/** Runs the body, and again for as long as the condition holds. */
export function doWhile(body: readonly WasmCode[], condition: WasmCode): WasmCode {
  return [0x03, 0x40, ...body.flat(), ...condition, 0x0d, 0, 0x0b];
}

export interface WasmProgram {
  /** The types of the function's parameters, and then of its other locals. */
  readonly parameters: readonly number[];
  readonly locals: readonly number[];
  readonly body: readonly WasmCode[];
}

/** Threads can pass it to each other. */
export interface SharedMemory {
  readonly buffer: SharedArrayBuffer;
}

export type WasmFunction = (...parameters: number[]) => void;

/** Node has it, but its types come only with those of the browser. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => SharedMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: { run: WasmFunction } };
};

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_536;

export function sharedMemory(bytes: number): SharedMemory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

const sized = (bytes: WasmCode): WasmCode => [...leb(bytes.length), ...bytes];
const vector = (...items: WasmCode[]): WasmCode => [...leb(items.length), ...items.flat()];
const name = (text: string): WasmCode => sized([...Buffer.from(text)]);
const section = (id: number, ...items: WasmCode[]): WasmCode => [id, ...sized(vector(...items))];
const SECTIONS = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const KINDS = { function: 0, memory: 2 };
const SHARED_WITH_MAXIMUM = 3;

/** Compiles a module of one function, and gives what binds that function to a memory. */
export function assemble({ parameters, locals, body }: WasmProgram): (memory: SharedMemory) => WasmFunction {
  const limits = [SHARED_WITH_MAXIMUM, 0, ...leb(MOST_PAGES)];
  const bytes = [
    ...Buffer.from('\0asm\x01\0\0\0'),
    ...section(SECTIONS.type, [0x60, ...sized(parameters), ...vector()]),
    ...section(SECTIONS.import, [...name('host'), ...name('memory'), KINDS.memory, ...limits]),
    ...section(SECTIONS.function, [0]),
    ...section(SECTIONS.export, [...name('run'), KINDS.function, 0]),
    ...section(SECTIONS.code, sized([...vector(...locals.map((type) => [1, type])), ...body.flat(), 0x0b])),
  ];
  const module = new WebAssembly.Module(Uint8Array.from(bytes));
  return (memory) => new WebAssembly.Instance(module, { host: { memory } }).exports.run;
}
