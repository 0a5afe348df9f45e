// A URL as a source. The answer to one range request tells which of three kinds of host it is on.

import { type FileSource, readAtLeast, type Source } from "./source.js";

/** How much is asked for at a time: two seconds at 128 kb/s. */
export const BLOCK_BYTES = 32768;

/** From a host without range requests, a larger file is played as a live stream. */
const MAX_KEPT_BYTES = 512 << 20;

/** The waits before a broken connection is tried again. */
export const RETRY_DELAYS_S = [0.25, 0.5, 1, 2, 4, 8];

/** An answer that asking again would not change. */
class Refusal extends Error {}

export async function httpSource(url: string, signal: AbortSignal): Promise<Source> {
  // With the end left open, Content-Length is the size. Another origin hides Content-Range.
  const response = await request(url, "0-", signal);
  const body = response.body ?? new Blob().stream();
  const whole = /\/(\d+)$/.exec(response.headers.get("Content-Range") ?? "")?.[1];
  const size = Number(whole ?? response.headers.get("Content-Length") ?? Number.NaN);

  if (Number.isNaN(size) || response.headers.has("Content-Encoding")) return { stream: body };
  if (response.status !== 206) {
    return size > MAX_KEPT_BYTES ? { stream: body } : downloadSource(body, size);
  }
  const reader = body.getReader();
  const opening = await readAtLeast(reader, BLOCK_BYTES).catch(() => new Uint8Array());
  reader.cancel().catch(() => {});
  return {
    size,
    url,
    read: async (start, end) =>
      end <= opening.length ? opening.subarray(start, end) : readRange(url, start, end, signal),
  };
}

/** A whole small file. */
export async function download(url: string, signal: AbortSignal): Promise<Uint8Array> {
  return new Uint8Array(await (await request(url, undefined, signal)).arrayBuffer());
}

async function request(
  url: string,
  range: string | undefined,
  signal: AbortSignal,
): Promise<Response> {
  const headers: HeadersInit = range ? { Range: `bytes=${range}` } : {};
  const response = await fetch(url, { headers, signal }).catch((cause: unknown) => {
    throw new Error("it cannot be fetched: the host is out of reach, or does not share it (CORS)", {
      cause,
    });
  });
  if (response.ok) return response;
  response.body?.cancel().catch(() => {});
  const { status } = response;
  if (status === 404 || status === 410) throw new Refusal(`no such file (HTTP ${status})`);
  if (status === 416 && range === "0-") throw new Refusal("it is empty");
  throw new (status < 500 ? Refusal : Error)(`the host refuses it (HTTP ${status})`);
}

async function readRange(
  url: string,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  for (let tries = 0; ; ++tries) {
    try {
      const response = await request(url, `${start}-${end - 1}`, signal);
      const bytes = new Uint8Array(await response.arrayBuffer());
      // A cache that has lost the file may answer with all of it.
      const range = response.status === 206 ? bytes : bytes.slice(start, end);
      if (range.length !== end - start) throw new Refusal("it has changed on the host");
      return range;
    } catch (error) {
      if (error instanceof Refusal || signal.aborted || tries === RETRY_DELAYS_S.length)
        throw error;
      await new Promise((resume) => setTimeout(resume, 1000 * RETRY_DELAYS_S[tries]));
    }
  }
}

/** Keeps the file as it arrives. A read waits for its bytes. */
function downloadSource(body: ReadableStream<Uint8Array>, size: number): FileSource {
  const reader = body.getReader();
  const bytes = new Uint8Array(size);
  let received = 0;
  let arrival: Promise<void> | undefined;

  const receive = async (): Promise<void> => {
    const chunk = (await reader.read().catch(() => undefined))?.value;
    if (!chunk) throw new Error("the download broke off");
    bytes.set(chunk.subarray(0, size - received), received);
    received = Math.min(received + chunk.length, size);
    arrival = undefined;
  };
  return {
    size,
    read: async (start, end) => {
      while (received < end) {
        arrival ??= receive();
        await arrival;
      }
      return bytes.subarray(start, end);
    },
  };
}
