// Whether a file has a stereo mix, found without WebAssembly. Loaded only where that cannot run.

import { EncodedPacketSink, Input, MATROSKA, MP4, OGG, QTFF, WEBM } from "mediabunny";
import { adapt, bytesOf } from "../decoder/movie.js";
import type { Source } from "../decoder/source.js";

const FAMILY_OFFSET = 18; // in OpusHead
const EXTENSION_ID = 122;

/** False for what cannot be read here, so that the browser has its try. */
export async function lacksMix(source: Source): Promise<boolean> {
  const input = new Input({ formats: [OGG, MP4, QTFF, WEBM, MATROSKA], source: adapt(source) });
  try {
    const track = await input.getPrimaryAudioTrack();
    const config = await track?.getDecoderConfig();
    if (!track || config?.codec !== "opus") return false;
    // Before version 3, a browser would play the beams of family 255 as loudspeakers.
    const family = bytesOf(config.description)[FAMILY_OFFSET];
    if (family) return family === 255;
    const first = await new EncodedPacketSink(track).getFirstPacket();
    return first !== null && hasOnlyScene(first.data);
  } catch {
    return false;
  } finally {
    input.dispose();
  }
}

/** Whether the frames of a packet are empty, and its padding is bearing's (spec 3.3). */
function hasOnlyScene(packet: Uint8Array): boolean {
  const [toc, count] = packet;
  if ((toc & 3) !== 3 || !(count & 0x40)) return false;
  let [at, padding] = [2, 0];
  for (; packet[at] === 255; at++) padding += 254;
  padding += packet[at++];
  if (count & 0x80) at += (count & 0x3f) - 1; // the frames' lengths
  return at + padding === packet.length && packet[at] >> 1 === EXTENSION_ID;
}
