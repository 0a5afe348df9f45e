// What every container comes down to: links, and packets that know their place in time.

export const SAMPLE_RATE = 48000;

/** Names are in upper case, and a name that repeats has its values joined by ", ". */
export type Tags = ReadonlyMap<string, string>;

/** Opens one encoder's run of packets. The decoder starts afresh at each. */
export interface Link {
  kind: "link";
  /** All that the renderer needs to know. Only the C++ looks inside. */
  setup: Uint8Array;
  order: number;
  headLocked: boolean;
  tags: Map<string, string>;
}

/** Of the frames that it decodes to, `skip` are dropped and `frames` are played. */
export interface Packet {
  kind: "packet";
  /** Empty if the packet was lost. */
  bytes: Uint8Array;
  /** Of its first frame, dropped or not. */
  position: number;
  skip: number;
  frames: number;
}

export type Item = Link | Packet;

export type Warn = (message: string) => void;

export interface Track {
  readonly firstLink: Link;
  readonly hasVideo: boolean;
  readonly seekable: boolean;

  /** In frames. Nothing for a live stream. */
  duration(): Promise<number | undefined>;

  /**
   * A link, and then all that follows from early enough for a decoder to settle by `position`.
   * An earlier reading must not be used after this. A live stream is read once, from 0.
   */
  read(position: number): AsyncGenerator<Item, void>;

  close(): void;
}

export function addTag(tags: Map<string, string>, name: string, value: string): void {
  const earlier = tags.get(name);
  tags.set(name, earlier === undefined ? value : `${earlier}, ${value}`);
}

/** Leaves nothing to play before `position`. */
export function startingAt(position: number, packet: Packet): Packet {
  const early = Math.min(position - packet.position - packet.skip, packet.frames);
  if (early <= 0) return packet;
  return { ...packet, skip: packet.skip + early, frames: packet.frames - early };
}
