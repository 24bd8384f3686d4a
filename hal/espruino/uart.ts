// A UART keeps the high-speed clock running, which draws about 1 mA.

interface Uart {
  setup(baud: number, pins: { rx: string; tx: string }): void;
  unsetup(): void;
  /** Whether it is on. Since 2v25. */
  isConnected?(): boolean;
}

/** From each board's file in espruino/Espruino. Elsewhere Serial1 is no console: it may be a GPS. */
const CONSOLE_PINS: Record<string, { rx: string; tx: string } | undefined> = {
  PUCKJS: { rx: "D29", tx: "D28" },
  MDBT42Q: { rx: "D8", tx: "D6" },
  PIXLJS: { rx: "D0", tx: "D1" },
  NRF52832DK: { rx: "D8", tx: "D6" },
};
const CONSOLE_BAUD = 9600;

/**
 * Switches the console's UART off, and returns what puts it back. A board too old to say whether it
 * was on keeps it off until the next power-up, since an open RX pin would type noise.
 */
export function switchOffUart(): () => void {
  const pins = CONSOLE_PINS[process.env.BOARD];
  const uart = (global as unknown as { Serial1?: Uart }).Serial1;
  if (!pins || !uart) return () => {};
  const wasOn = uart.isConnected ? uart.isConnected() : false;
  uart.unsetup();
  return () => {
    if (wasOn) uart.setup(CONSOLE_BAUD, pins);
  };
}
