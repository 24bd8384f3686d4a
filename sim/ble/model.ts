// Every constant of the BLE simulation, with its source. None was measured by us on a radio;
// `elect hil` and `elect power` measure many of them, and `--calibration` puts those in their place.

export const DEFAULT_MODEL = {
  /** Puck.js asleep with advertising off: its page in EspruinoDocs. Other boards take up to 20. */
  sleepMicroamps: 3,
  /** The middle of the 4–8 mA that EspruinoDocs gives for running JavaScript. */
  cpuMicroamps: 6000,
  /** EspruinoDocs, Puck.js: scanning. It is added to the CPU's current. */
  scanMicroamps: 12_000,
  /** EspruinoDocs, Puck.js: 20 µA at a 375 ms interval. One real nRF52832 took 22–27. */
  advertisingMicrocoulombs: 7,
  /** EspruinoDocs: a UART keeps the high-speed clock running. */
  uartMicroamps: 1000,

  /** From the start of advertising to its first event: the SoftDevice's 3 ms, and BLE's advDelay. */
  startDelayMinMs: 3,
  startDelayMaxMs: 13,
  /** advDelay, added to each interval: Bluetooth Core, Vol 6, Part B, 4.4.2.2. */
  eventJitterMs: 10,
  /** 47 bytes at 1 Mbit/s: the longest legacy packet, taken for all of them. */
  packetMs: 0.376,
  /** Assumed: a packet, the 150 µs in which a connection may be asked for, and retuning. */
  channelStepMs: 0.6,
  /** Espruino's SCAN_WINDOW, in targets/nrf5x/bluetooth.c. */
  scanWindowMs: 100,
  /** Of overlapping packets, one survives if it is this much stronger than all the others. */
  captureDb: 6,
  /** Assumed: boards lie anywhere in a square room, with indoor path loss and fading. */
  roomMetres: 10,
  pathLossExponent: 2.5,
  fadingDb: 4,
  /** The chance that one receiver misses one packet, on top of collisions. */
  loss: 0,
  /** Clocks are off by up to this share of the board profile's limit. */
  driftShare: 1,

  /** A report takes its data and this much of the queue, so 1 KB holds 22 (BLEAdvReportData). */
  reportOverheadBytes: 15,
  /** Assumed: C builds an object for every report before it applies the filters. */
  reportMs: 0.3,
  /** A callback that the benchmark has not counted, such as the application's. */
  uncountedWakeMs: 4,
  /** A call that it has not counted: a small function call, in Espruino's README_JIT.md terms. */
  uncountedCallMs: 0.3,
  /** Multiplies all time spent interpreting. */
  slowdown: 1,
};

export type Model = typeof DEFAULT_MODEL;
