// As much of the WebAssembly binary format as the kernel needs. An instruction is a function of its operands, as in
// the folded text format, so the kernel is assembled when it is first used and no binary has to be built or shipped.

export type Code = readonly number[];

export const I32 = 0x7f;
export const V128 = 0x7b;

/** LEB128. A last byte below 0x40 reads the same whether the number is taken as signed or not. */
function leb(value: number): Code {
  return value < 0x40 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7)];
}

const instruction =
  (...opcode: Code) =>
  (...operands: Code[]): Code => [...operands.flat(), ...opcode];
const simd = (opcode: number) => instruction(0xfd, ...(opcode < 0x80 ? [opcode] : leb(opcode)));
/** The 3 promises alignment to 8 bytes. */
const memoryAccess =
  (opcode: number) =>
  (offset: number, ...operands: Code[]): Code => [...simd(opcode)(...operands), 3, ...leb(offset)];

export const local = {
  get: (index: number): Code => [0x20, index],
  set: (index: number, value: Code): Code => [...value, 0x21, index],
};

export const i32 = {
  const: (value: number): Code => [0x41, ...leb(value)],
  ltU: instruction(0x49),
  add: instruction(0x6a),
};

export const v128 = {
  load: memoryAccess(0x00),
  load64Splat: memoryAccess(0x0a),
  store: memoryAccess(0x0b),
  and: simd(0x4e),
  bitselect: simd(0x52),
};

export const f64x2 = {
  const: (value: number): Code => {
    const lanes = Buffer.alloc(16);
    for (const at of [0, 8]) lanes.writeDoubleLE(value, at);
    return [...simd(0x0c)(), ...lanes];
  },
  ne: simd(0x48),
  lt: simd(0x49),
  abs: simd(0xec),
  sqrt: simd(0xef),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  pmin: simd(0xf6),
  pmax: simd(0xf7),
};

/** Runs the body, and again for as long as the condition holds. */
export function doWhile(body: readonly Code[], condition: Code): Code {
  return [0x03, 0x40, ...body.flat(), ...condition, 0x0d, 0, 0x0b];
}

const sized = (bytes: Code): Code => [...leb(bytes.length), ...bytes];
const vector = (...items: Code[]): Code => [...leb(items.length), ...items.flat()];
const name = (text: string): Code => sized([...Buffer.from(text)]);
const SECTIONS = { type: 1, function: 3, memory: 5, export: 7, code: 10 };

export interface Program {
  /** The types of the function's parameters, and then of its other locals. */
  readonly parameters: readonly number[];
  readonly locals: readonly number[];
  readonly body: readonly Code[];
  readonly memoryBytes: number;
}

export interface Assembled {
  readonly memory: { readonly buffer: ArrayBuffer };
  run(...parameters: number[]): void;
}

/** Node has it, but its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: Assembled };
};

/** A module of one function, with a memory of its own. */
export function assemble({ parameters, locals, body, memoryBytes }: Program): Assembled {
  const section = (id: number, ...items: Code[]): Code => [id, ...sized(vector(...items))];
  const bytes = [
    ...Buffer.from('\0asm\x01\0\0\0'),
    ...section(SECTIONS.type, [0x60, ...sized(parameters), ...vector()]),
    ...section(SECTIONS.function, [0]),
    ...section(SECTIONS.memory, [0, ...leb(Math.ceil(memoryBytes / 65_536))]),
    ...section(SECTIONS.export, [...name('run'), 0, 0], [...name('memory'), 2, 0]),
    ...section(SECTIONS.code, sized([...vector(...locals.map((type) => [1, type])), ...body.flat(), 0x0b])),
  ];
  return new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytes))).exports;
}
