// One instance of the C++ in ../../wasm. It holds one reader or one renderer, and goes with its
// owner, so nothing is ever freed by hand. This file also runs in the AudioWorklet.

/** Pointers are offsets into `memory`, and positions count frames. See wasm/host.h. */
interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  input_buffer(size: number): number;

  ogg_open(size: number): void;
  track_open(firstS: number, endS: number, seekable: boolean): void;
  reader_duration(): number;
  reader_seek(position: number): void;
  reader_step(): number;

  render_binaural(ownHead: boolean): void;
  render_stereo(): void;
  render_ambix(order: number): void;
  render_transport(): void;
  render_link(): number;
  render_packet(position: number, skip: number, heard: boolean): void;
  render_read(frames: number): number;
  render_pose(w: number, x: number, y: number, z: number, ...positionM: number[]): void;
  render_mix(gain: number, balance: number): void;
  render_waves(): void;
}

/** What the C++ calls. An owner gives those that its own calls can lead to. */
export interface Callbacks {
  read_bytes?(offset: number, pointer: number, count: number): number;
  read_sample?(timePointer: number): number;
  seek_track?(timeS: number): void;
  on_link?(setup: number, size: number, order: number, headLocked: number): void;
  on_tag?(name: number, nameSize: number, value: number, valueSize: number): void;
  on_packet?(bytes: number, size: number, position: number, skip: number, frames: number): void;
  on_warning?(text: number, size: number): void;
  on_waves?(values: number, count: number): void;
}

export class Native {
  readonly exports: Exports;

  constructor(module: WebAssembly.Module, callbacks: Callbacks) {
    // The C++ has no exceptions here. Ours unwinds it, after which the instance is of no more use.
    const on_error = (text: number, size: number): never => {
      throw new Error(this.ascii(text, size).replace(/^stream: /, ""));
    };
    const given: Record<string, unknown> = { ...callbacks, on_error };
    const imports: WebAssembly.Imports = {};
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      const unexpected = (): never => {
        throw new Error(`the decoder called ${name}`);
      };
      imports[from] = { ...imports[from], [name]: (given[name] ?? unexpected) as () => void };
    }
    this.exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.exports._initialize();
  }

  /** Sets the bytes that the next call works on. */
  give(bytes: Uint8Array): void {
    this.bytes(this.exports.input_buffer(bytes.length), bytes.length).set(bytes);
  }

  // These two are views, which the next call may change or empty.
  bytes(pointer: number, count: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.exports.memory.buffer, pointer, count);
  }
  floats(pointer: number, count: number): Float32Array<ArrayBuffer> {
    return new Float32Array(this.exports.memory.buffer, pointer, count);
  }

  /** For the decoder's own messages. An AudioWorklet has no TextDecoder. */
  ascii(pointer: number, count: number): string {
    return String.fromCharCode(...this.bytes(pointer, count));
  }
}
