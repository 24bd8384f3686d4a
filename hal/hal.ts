/** The raw bytes of an advertisement. Espruino lets an `ArrayBuffer` be indexed like this. */
export type Packet = ArrayLike<number>;

/** Every packet names its fleet, so that the HAL can drop those of others at the least cost. */
export function fleetOf(packet: Packet): number {
  return packet[5] + packet[6] * 256;
}

/** All that a station needs from its platform. */
export interface Hal {
  /** Local time in ms. It never jumps, and means nothing to another station. */
  now(): number;
  /** Replaces the one alarm. The time is absolute, so lateness does not add up. */
  setAlarm(atMs: number, ring: () => void): void;
  /** Puts a packet on the air, and repeats it until the next `send` or `stopSending`. */
  send(packet: Uint8Array): void;
  stopSending(): void;
  /** Hands over each packet of the fleet, until `stopListening` and never after. */
  listen(hear: (packet: Packet) => void): void;
  stopListening(): void;
  /** Stops sending and listening. */
  sleep(): void;
  /** Uniform in (0, 1), and independent between stations. */
  random(): number;
}
