// From what a caller hands over to a track and a head, with the file's name on every error.

import { type Binary, loadBinary } from "./binary.js";
import { BearingError, naming } from "./errors.js";
import { download, httpSource } from "./http.js";
import { openOgg } from "./ogg.js";
import type { Target } from "./renderer.js";
import { blobSource, type Input, memorySource, nameOf, peek, type Source } from "./source.js";
import { type Item, startingAt, type Track } from "./track.js";

export interface Options {
  /** By default "binaural". */
  to?: Target;
  /** A file that `bearing head` has made, for binaural output. */
  head?: Input;
  /** What messages call the input. By default the name in its URL. */
  name?: string;
  /** Hears of damage that does not stop playback. */
  onWarning?: (message: string) => void;
  /** Stops the opening, and any download after it. */
  signal?: AbortSignal;
}

export interface Head {
  name: string;
  bytes: Uint8Array;
}

export interface Opened extends Track {
  name: string;
  binary: Binary;
  head: Head | undefined;
  warn(message: string): void;
}

export function checkTarget(to: string, withHead: boolean): void {
  if (!/^(binaural|stereo|transport|ambix:[1-7])$/.test(to)) {
    throw new BearingError(`no output "${to}": choose binaural, stereo, or ambix:1 to ambix:7`);
  }
  if (withHead && to !== "binaural") {
    throw new BearingError(`a head is for binaural output, not for "${to}"`);
  }
}

export async function open(input: Input, options: Options): Promise<Opened> {
  const { to = "binaural", name = nameOf(input) } = options;
  checkTarget(to, options.head !== undefined);
  options.signal?.throwIfAborted();
  const closing = new AbortController();
  const { signal } = closing;
  options.signal?.addEventListener("abort", () => closing.abort(), { signal });
  const warn = (message: string): void => options.onWarning?.(`${name}: ${message}`);

  try {
    const [binary, source, head] = await Promise.all([
      loadBinary(),
      openSource(input, signal),
      options.head === undefined ? undefined : loadHead(options.head, signal),
    ]);
    const track = isMovie(await peek(source, 8))
      ? await (await import("./movie.js")).openMovie(binary.module, source, warn)
      : await openOgg(binary.module, source, warn, signal);
    signal.addEventListener("abort", track.close);
    if (signal.aborted) track.close();
    signal.throwIfAborted();
    return {
      ...track,
      name,
      binary,
      head,
      warn,
      duration: () => track.duration().catch((error) => Promise.reject(naming(name, error))),
      read: (position) => readFrom(track, position, name),
      close: () => closing.abort(),
    };
  } catch (error) {
    closing.abort();
    options.signal?.throwIfAborted();
    throw naming(name, error);
  }
}

async function openSource(input: Input, signal: AbortSignal): Promise<Source> {
  if (typeof input === "string" || input instanceof URL) return httpSource(String(input), signal);
  if (ArrayBuffer.isView(input)) return memorySource(input);
  if ("getReader" in input) return { stream: input };
  return "byteLength" in input ? memorySource(new Uint8Array(input)) : blobSource(input);
}

async function loadHead(input: Input, signal: AbortSignal): Promise<Head> {
  const name = nameOf(input).replace(/^stream$/, "the head");
  try {
    if (typeof input === "string" || input instanceof URL) {
      return { name, bytes: await download(String(input), signal) };
    }
    return { name, bytes: new Uint8Array(await new Response(input as BodyInit).arrayBuffer()) };
  } catch (error) {
    throw naming(name, error);
  }
}

// Anything else may be Ogg, which a listener can join in the middle of a page.
function isMovie(opening: Uint8Array): boolean {
  const text = String.fromCharCode(...opening);
  return text.startsWith("\x1a\x45\xdf\xa3") || text.endsWith("ftyp");
}

async function* readFrom(track: Track, position: number, name: string): AsyncGenerator<Item, void> {
  let arrived = false; // after which a damaged file may step back in time, and is played as it is
  try {
    for await (const item of track.read(position)) {
      if (item.kind === "link" || arrived) {
        yield item;
      } else {
        const packet = startingAt(position, item);
        arrived = packet.frames > 0;
        yield packet;
      }
    }
  } catch (error) {
    throw naming(name, error);
  }
}
