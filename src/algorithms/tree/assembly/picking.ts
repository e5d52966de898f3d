// Finds the rows of an input's open bins. Those bins usually lie close together, so most rows are ruled out eight at a time.

/** For each code from the lowest on, the address of its bin's cursor, or 0. A cursor points to where its next position goes. */
let cursorOfCode: usize;
let lowest: i32;
let span: i32;

export function useOpenCodes(cursorsAt: usize, lowestCode: i32, codeCount: i32): void {
  cursorOfCode = cursorsAt;
  lowest = lowestCode;
  span = codeCount;
}

/** The stretch's first row has the position `first`. */
export function pickCodes(codes: usize, count: i32, first: i32): void {
  const lows = i16x8.splat(i16(lowest));
  const spans = i16x8.splat(i16(span));
  for (let start = 0; start < count; start += 8) {
    const eight = codes + (usize(start) << 1);
    let near = i16x8.bitmask(i16x8.lt_u(i16x8.sub(v128.load(eight), lows), spans));
    if (count - start < 8) near &= (1 << (count - start)) - 1;
    for (; near !== 0; near &= near - 1) {
      const lane = ctz(near);
      const cursor = load<usize>(cursorOfCode + (usize(i32(load<u16>(eight + (usize(lane) << 1))) - lowest) << 2));
      if (!cursor) continue;
      const place = load<usize>(cursor);
      store<i32>(place, first + start + lane);
      store<usize>(cursor, place + 4);
    }
  }
}
