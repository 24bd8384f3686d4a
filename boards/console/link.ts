// What serial, TCP and BLE have in common: bytes both ways.

export interface Link {
  /** Resolves once the bytes are on their way. Wait for one write before the next. */
  write(bytes: Buffer): Promise<void>;
  close(): Promise<void>;
  /** A write may take longer than an answer may, and ends or fails by itself. */
  isSlow?: boolean;
  /** On a shared port: a command that has asked for its turn. */
  wantedBy?: string;
  /** On a shared port: gives up the turn to write, and goes on hearing. */
  standAside?(): void;
  /** On a shared port: says whether the board is the first of a chain, which others may ride with. */
  setCarrying?(carries: boolean): void;
  /** On a shared port: another command has the console open, and lets our requests in between. */
  rides?: boolean;
}

export interface LinkListener {
  data(bytes: Buffer): void;
  /** The link is gone. It may be called more than once, and after `close`. */
  lost(): void;
}

/** Opens a link to one board. */
export type Dial = (listener: LinkListener) => Promise<Link>;

/** A fault that may pass, so that another try is worth making. */
export class PassingFault extends Error {
  override readonly name = "PassingFault";
}

/** How long a board may take to answer. Every other wait is a multiple of it. */
export const DEFAULT_REPLY_MS = 5000;

/** The outcome of `work`, or a `PassingFault` with this message if it takes longer than `ms`. */
export async function within<T>(ms: number, work: Promise<T>, message: string): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new PassingFault(message)), ms);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
