/** A fleet key for the tests and benchmarks that need one, and do not care which. */
export const KEY = "000102030405060708090a0b0c0d0e0f";
