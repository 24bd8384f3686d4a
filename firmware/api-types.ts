export type Role = "searching" | "electing" | "leader" | "follower";

export interface Status {
  role: Role;
  /** This board's id: a random number, drawn anew at each boot. */
  id: number;
  /** The leader's id, or `null` while there is none. */
  leader: number | null;
  /** Counts the fleet's elections, modulo 256. */
  epoch: number;
  /** This board's number, or `null` until it has one. In a steady fleet they are 1 to `size`. */
  number: number | null;
  /** How many members the fleet has, the leader included. It is 0 until this board has been told. */
  size: number;
  /** 0 on the leader, 1 within its range, and so on. It is `null` while there is no leader. */
  hops: number | null;
  /** How many of this board's reports are not yet confirmed. */
  waiting: number;
  /** Only with `--hops`: the id of the board from which this one hears the leader's word, or `null`. */
  parent?: number | null;
  /** Only with `--hops`: whether some board lies beyond the last hop, or is within it only by a failing link. */
  tooWide?: boolean;
}

export interface Member {
  id: number;
  number: number;
  /** The board's Bluetooth address, such as "c0:ff:ee:12:34:56". Unlike `id`, it survives a reboot. */
  address: string;
  /** Its supply in volts, as last told. */
  battery: number;
}

export interface ReportDetails {
  /** The sender's count of its reports, from 1 at each boot. */
  serial: number;
  /** When the report was made, on the clock of `now()`. */
  atMs: number;
  /** How many the sender's full queue dropped just before this one. */
  lost: number;
  /** Whether an earlier leader may have had it. */
  repeat: boolean;
}

export interface GatewayReport extends ReportDetails {
  address: string;
  id: number;
  bytes: number[];
}

/** What `elect gateway` calls on the gateway's board. */
export interface GatewayApi {
  /** The oldest reports that wait for the host, at most 4. After 30 s without a call, none is collected. */
  take(): GatewayReport[];
  /** The reports of the board with this id are on disk, up to this one. Only then is that board told. */
  confirm(id: number, serial: number): void;
}

export interface ElectionEvents {
  /** This board leads. */
  leader(): void;
  /** It no longer does, for whatever reason. */
  deposed(): void;
  /** It follows a new leader. */
  follower(leader: number): void;
  /** Its leader is gone. */
  lost(): void;
  /** The leader published a new value. */
  data(bytes: Uint8Array): void;
  /** On the leader: a member's report has arrived. */
  report(bytes: Uint8Array, member: Member, details: ReportDetails): void;
  /** On the leader: a follower has become a member. */
  joined(member: Member): void;
  /** On the leader: a member has fallen silent, or has rebooted. */
  left(member: Member): void;
  /** The leader has sent this board a message. */
  message(bytes: Uint8Array): void;
  /** On the leader: a member has confirmed a message, or never will. */
  sent(address: string, arrived: boolean): void;
}

export type ElectionEvent = keyof ElectionEvents;

/** The global `election`. */
export interface ElectionApi {
  status(): Status;
  on<Event extends ElectionEvent>(event: Event, listener: ElectionEvents[Event]): void;
  /** The fleet's shared clock, in ms. */
  now(): number;
  /** Gives up to 8 bytes to every board. Does nothing, and returns false, unless this board leads. */
  publish(bytes: number[] | Uint8Array): boolean;
  /** On the leader, every member in order of number, itself included. Elsewhere, none. */
  members(): Member[];
  /**
   * Queues up to 8 bytes for the leader. Returns false if the queue of 64 was full, and its oldest
   * had to go. With `replace`, it first discards those that still wait.
   */
  report(bytes: number[] | Uint8Array, options?: { replace?: boolean }): boolean;
  /** On the leader, queues up to 8 bytes for the member with this address. Returns false if it cannot. */
  send(address: string, bytes: number[] | Uint8Array): boolean;
  /** From 0, the default, to 3. A member with a higher one than its leader is handed the lead. */
  setPriority(priority: number): void;
  /** Stops leading, and sits out the election that follows. */
  resign(): void;
  /** A board that is not eligible only follows. If it leads, it resigns. */
  setEligible(yes: boolean): void;
  /**
   * Makes the whole fleet connectable, from the next heartbeat until `seconds` from now, at most
   * 2550. On a board that does not lead, it opens that board alone and returns false. With several
   * hops, `fleet` has it also ask the leader to open the fleet for ten minutes.
   */
  serve(seconds: number, options?: { fleet?: boolean }): boolean;
  /** Gives the radio back to the application. */
  stop(): void;
  /** Takes the radio again. */
  start(): void;
  /** Only on the board that `--gateway` names. */
  gateway?: GatewayApi;
}

/** For `require("elect").start`. What is left out is as the module was built. */
export interface StartOptions {
  fleet?: string;
  /** Seconds between heartbeats, from 1 to 60. */
  period?: number;
}

/** What tells a board from the others of its fleet. The build adds it to the global `election`. */
export interface BoardLabel {
  /** This board's name in the fleet file. */
  readonly name: string;
  /** This board's `settings` in the fleet file, or an empty object. */
  // biome-ignore lint/suspicious/noExplicitAny: each application knows the types of its own settings.
  readonly settings: Record<string, any>;
}
