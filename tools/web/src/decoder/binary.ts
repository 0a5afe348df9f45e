// Loads bearing.wasm, once.

import { messageOf, UnsupportedError } from "./errors.js";

export interface Binary {
  bytes: Uint8Array<ArrayBuffer>;
  module: WebAssembly.Module;
}

type Loader = (url: URL) => Promise<Uint8Array<ArrayBuffer>>;

let loader: Loader = async (url) => {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`bearing.wasm is missing (HTTP ${response.status})`);
  return new Uint8Array(await response.arrayBuffer());
};
let loading: Promise<Binary> | undefined;

/** For Node, where fetch() reads no files. */
export function setBinaryLoader(load: Loader): void {
  loader = load;
}

export function loadBinary(): Promise<Binary> {
  loading ??= compile().catch((error: unknown) => {
    loading = undefined;
    throw new UnsupportedError(`the decoder cannot run here: ${messageOf(error)}`);
  });
  return loading;
}

// Not compileStreaming(), which needs the host to know the type of a .wasm file.
async function compile(): Promise<Binary> {
  if (typeof WebAssembly === "undefined") throw new Error("WebAssembly is turned off");
  const bytes = await loader(new URL("./bearing.wasm", import.meta.url));
  return { bytes, module: await WebAssembly.compile(bytes) };
}
