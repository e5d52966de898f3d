// What the kernels call in JavaScript.

export declare function log(x: f64): f64;
export declare function log1p(x: f64): f64;

/** Offers a candidate for the best split. Gives the least bound that can still win. */
export declare function offer(input: i32, at: f64, missingSide: i32, improvement: f64): f64;

/** Makes the memory reach to this address, or throws. */
export declare function growMemory(end: f64): void;
