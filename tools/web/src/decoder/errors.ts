/** Bad input or a failed download. The message names the file and the cause. */
export class BearingError extends Error {
  override name = "BearingError";
}

/** The decoder cannot run here, whatever the file: no WebAssembly with SIMD, or no AudioWorklet. */
export class UnsupportedError extends BearingError {
  override name = "UnsupportedError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same error if it has its name already, or else one that opens with `name`. */
export function naming(name: string, error: unknown): BearingError {
  if (error instanceof BearingError) return error;
  return new BearingError(`${name}: ${messageOf(error)}`, { cause: error });
}
