// Where bytes come from: a file, which can be read anywhere, or a live stream.

export interface FileSource {
  size: number;
  /** Set if the file is on a host that answers range requests. */
  url?: string;
  read(start: number, end: number): Promise<Uint8Array>;
}

export interface LiveSource {
  stream: ReadableStream<Uint8Array>;
}

export type Source = FileSource | LiveSource;

/** A string is a URL. A ReadableStream counts as live: it has no duration, and cannot seek. */
export type Input = string | URL | Blob | ArrayBuffer | Uint8Array | ReadableStream<Uint8Array>;

/** What messages call an input. */
export function nameOf(input: Input): string {
  if (typeof input !== "string" && !(input instanceof URL)) {
    return "name" in input ? String(input.name) : "stream";
  }
  if (/^(blob|data):/.test(String(input))) return "stream";
  const path = String(input).replace(/[?#].*/s, "");
  const name = path.split("/").pop() || path;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function memorySource(bytes: Uint8Array): FileSource {
  return { size: bytes.length, read: async (start, end) => bytes.subarray(start, end) };
}

export function blobSource(blob: Blob): FileSource {
  return {
    size: blob.size,
    read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  };
}

/** Up to `count` bytes from the start. A live source is changed so that it still has them. */
export async function peek(source: Source, count: number): Promise<Uint8Array> {
  if ("size" in source) return source.read(0, Math.min(count, source.size));

  const reader = source.stream.getReader();
  const opening = await readAtLeast(reader, count);
  source.stream = new ReadableStream({
    start: (controller) => controller.enqueue(opening),
    pull: async (controller) => {
      const { done, value } = await reader.read();
      done ? controller.close() : controller.enqueue(value);
    },
    cancel: () => reader.cancel(),
  });
  return opening.subarray(0, count);
}

/** Falls short only at the end of the stream. */
export async function readAtLeast(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  count: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  while (size < count) {
    const { done, value } = await reader.read();
    if (done) break;
    chunks.push(value);
    size += value.length;
  }
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
