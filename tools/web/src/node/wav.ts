// The header of a WAV file of floats, which becomes RF64 above 4 GiB (EBU Tech 3306).

import { SAMPLE_RATE } from "../decoder/track.js";

export const HEADER_BYTES = 80;

const UNKNOWN = 0xffffffff;
const FLOAT_FORMAT = 3;

/** Without `dataBytes` it is for a pipe, whose reader goes on to the end. */
export function wavHeader(channels: number, dataBytes?: number): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  const view = new DataView(header.buffer);
  const chunk = (offset: number, name: string, size: number): void => {
    header.set(new TextEncoder().encode(name), offset);
    view.setUint32(offset + 4, size, true);
  };
  const frameBytes = channels * Float32Array.BYTES_PER_ELEMENT;
  const riffBytes = HEADER_BYTES - 8 + (dataBytes ?? 0);
  const large = riffBytes >= UNKNOWN;
  const stated = dataBytes !== undefined && !large;

  chunk(0, large ? "RF64" : "RIFF", stated ? riffBytes : UNKNOWN);
  header.set(new TextEncoder().encode("WAVE"), 8);
  chunk(12, large ? "ds64" : "JUNK", 28);
  if (large && dataBytes) {
    view.setBigUint64(20, BigInt(riffBytes), true);
    view.setBigUint64(28, BigInt(dataBytes), true);
    view.setBigUint64(36, BigInt(dataBytes / frameBytes), true);
  }
  chunk(48, "fmt ", 16);
  view.setUint16(56, FLOAT_FORMAT, true);
  view.setUint16(58, channels, true);
  view.setUint32(60, SAMPLE_RATE, true);
  view.setUint32(64, SAMPLE_RATE * frameBytes, true);
  view.setUint16(68, frameBytes, true);
  view.setUint16(70, 32, true);
  chunk(72, "data", stated ? dataBytes : UNKNOWN);
  return header;
}
