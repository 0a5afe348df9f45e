// In the page: records what a node puts out.

const PROCESSOR = `registerProcessor("recorder", class extends AudioWorkletProcessor {
  held = [];
  process([channels]) {
    const heard = channels.some((samples) => samples.some(Boolean));
    if (heard) this.held.push({ frame: currentFrame, channels: channels.map((c) => c.slice()) });
    if (this.held.length > (heard ? 31 : 0)) this.port.postMessage(this.held.splice(0));
    return true;
  }
});`;

export async function record(node) {
  const { context } = node;
  const module = new Blob([PROCESSOR], { type: "text/javascript" });
  await context.audioWorklet.addModule(URL.createObjectURL(module));
  const recorder = new AudioWorkletNode(context, "recorder");
  node.connect(recorder).connect(context.destination);

  let quanta = [];
  recorder.port.onmessage = ({ data }) => quanta.push(...data);
  return {
    clear() {
      quanta = [];
    },
    /** Frames that were not silent. */
    get frames() {
      return 128 * quanta.length;
    },
    /** Those frames, interleaved and in base 64, and the frame of the context at each 128. */
    take(lastFrames = Number.POSITIVE_INFINITY) {
      const taken = quanta.slice(-Math.ceil(lastFrames / 128));
      const pieces = taken.map(({ channels }) => {
        const width = channels.length;
        const samples = new Float32Array(128 * width);
        for (let i = 0; i < samples.length; ++i) samples[i] = channels[i % width][(i / width) | 0];
        return String.fromCharCode(...new Uint8Array(samples.buffer));
      });
      return { base64: btoa(pieces.join("")), starts: taken.map(({ frame }) => frame) };
    },
  };
}
