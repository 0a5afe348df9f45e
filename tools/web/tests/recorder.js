// In the page: records what a node puts out.

const PROCESSOR = `registerProcessor("recorder", class extends AudioWorkletProcessor {
  process([channels]) {
    if (channels.some((samples) => samples.some(Boolean))) {
      this.port.postMessage({ frame: currentFrame, channels });
    }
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
  recorder.port.onmessage = ({ data }) => quanta.push(data);
  return {
    clear() {
      quanta = [];
    },
    /** Frames that were not silent. */
    get frames() {
      return 128 * quanta.length;
    },
    /** Those frames, interleaved and in base 64, and the frame of the context at each 128. */
    take() {
      const width = quanta[0].channels.length;
      const samples = new Float32Array(128 * width * quanta.length).map(
        (_, i) =>
          quanta[Math.floor(i / width / 128)].channels[i % width][Math.floor(i / width) % 128],
      );
      const text = Array.from(new Uint8Array(samples.buffer), (byte) => String.fromCharCode(byte));
      return { base64: btoa(text.join("")), starts: quanta.map(({ frame }) => frame) };
    },
  };
}
