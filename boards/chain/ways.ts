// Which board hears which, and the best way to each that follows from that.

/** The most boards in one chain, its first and its last included: the widest fleet has 15 hops. */
export const MAX_CHAIN_BOARDS = 16;

/** A stronger link loses no more packets than any other. A board hears down to −96 dBm. */
const STRONG_DBM = -91.5;
/** Below this, a link is used only once the boards around it have listened for a better way. */
const WEAK_DBM = -95.2;
/** The same for one of the host's own reports. */
const HOST_WEAK_DBM = -93;
/** What a link costs doubles this far below `STRONG_DBM`, and then grows with the square. */
const DOUBLING_DB = 2;
/** Only a weak link's luckiest packets arrive, so its strength is lowered by this, over the most in one scan. */
const LUCK_DB = 8;
/** A board may be moved, so older reports fade from the mean. */
const REMEMBERED_REPORTS = 16;
/** A link may fail once by chance. Each further time, it costs as much more as this many strong ones. */
const FAILURE_COST = 2;
/** A board that is heard need not be open, as its beacons may be all that it sends. */
const MAX_FAILURES_IN_A_ROW = 6;

/** How well the host reaches a board by itself. */
export type Contact = "good" | "weak" | "none";

export function contactAt(dbm = 0): Contact {
  return dbm < HOST_WEAK_DBM ? "weak" : "good";
}

interface Hop {
  reports: number;
  mostReports: number;
  meanDbm: number;
  failures: number;
  failuresInARow: number;
  /** It has kept failing since it was last heard. */
  isDown: boolean;
}

export interface Way<Board> {
  /** From a board that the host reaches by itself, to the one that the way leads to. */
  boards: Board[];
  cost: number;
  /** The boards at each end of its weak links. */
  weakEnds: Board[];
}

export class Ways<Board> {
  /** Both ends share one hop, since a connection needs both directions. */
  private readonly hops = new Map<Board, Map<Board, Hop>>();

  hear(from: Board, to: Board, reports: number, meanDbm: number): void {
    const hop = this.hopsOf(from).get(to) ?? {
      reports: 0,
      mostReports: 0,
      meanDbm: 0,
      failures: 0,
      failuresInARow: 0,
      isDown: false,
    };
    hop.reports = Math.min(hop.reports + reports, REMEMBERED_REPORTS);
    hop.mostReports = Math.max(hop.mostReports, reports);
    hop.meanDbm += (meanDbm - hop.meanDbm) * Math.min(reports / hop.reports, 1);
    hop.isDown = hop.failuresInARow >= MAX_FAILURES_IN_A_ROW;
    this.hopsOf(from).set(to, hop);
    this.hopsOf(to).set(from, hop);
  }

  /** The link could not be made, or broke. After a second try, it must be heard again first. */
  fail(from: Board, to: Board): { isDown: boolean } {
    const hop = this.hopsOf(from).get(to) as Hop;
    hop.failures++;
    hop.failuresInARow++;
    hop.isDown = hop.failuresInARow > 1;
    return hop;
  }

  /** The link is not used until it has been heard again. */
  giveUp(from: Board, to: Board): void {
    (this.hopsOf(from).get(to) as Hop).isDown = true;
  }

  succeed(from: Board, to: Board): void {
    const hop = this.hopsOf(from).get(to);
    if (hop) hop.failuresInARow = 0;
  }

  /** Gives each link that failed another chance, as when the boards have been woken. */
  forgive(): void {
    for (const hops of this.hops.values()) {
      for (const hop of hops.values()) hop.failures = hop.failuresInARow = 0;
    }
  }

  linkOf(from: Board, to: Board): Readonly<Hop> | undefined {
    return this.hopsOf(from).get(to);
  }

  /** The boards that have heard this one, or that it has heard, the strongest first. */
  neighboursOf(board: Board): Board[] {
    return [...this.hopsOf(board)]
      .sort(([, a], [, b]) => dbmOf(b) - dbmOf(a))
      .map(([other]) => other);
  }

  /** The cheapest way to each board that has one, the cheapest first, by Dijkstra's algorithm. */
  from(entries: Board[], mayJoin: (from: Board, to: Board) => boolean): Map<Board, Way<Board>> {
    const ways = new Map<Board, Way<Board>>();
    const open = new Map(
      entries.map((board) => [board, { boards: [board], cost: 0, weakEnds: [] as Board[] }]),
    );
    while (open.size > 0) {
      const [board, way] = [...open].reduce((a, b) => (b[1].cost < a[1].cost ? b : a));
      open.delete(board);
      ways.set(board, way);
      if (way.boards.length === MAX_CHAIN_BOARDS) continue;
      for (const [next, hop] of this.hopsOf(board)) {
        if (hop.isDown || ways.has(next) || !mayJoin(board, next)) continue;
        const cost = way.cost + costOf(hop);
        if (cost >= (open.get(next)?.cost ?? Number.POSITIVE_INFINITY)) continue;
        const weakEnds = dbmOf(hop) < WEAK_DBM ? [...way.weakEnds, board, next] : way.weakEnds;
        open.set(next, { boards: [...way.boards, next], cost, weakEnds });
      }
    }
    return ways;
  }

  private hopsOf(board: Board): Map<Board, Hop> {
    const hops = this.hops.get(board) ?? new Map();
    this.hops.set(board, hops);
    return hops;
  }
}

function dbmOf({ meanDbm, mostReports }: Hop): number {
  return meanDbm - LUCK_DB / mostReports;
}

function costOf(hop: Hop): number {
  return (
    1 +
    (Math.max(STRONG_DBM - dbmOf(hop), 0) / DOUBLING_DB) ** 2 +
    FAILURE_COST * Math.max(hop.failures - 1, 0)
  );
}

/**
 * The ends of these ways, each after all that are reached through it, so that restarting it cuts none
 * off. A branch is finished before the next begins, so that few links have to be made twice.
 */
export function farthestFirst<Board>(ways: Board[][], depth = 0): Board[] {
  const onward = ways.filter((way) => way.length > depth);
  const branches = [...new Set(onward.map((way) => way[depth]))];
  return [
    ...branches.flatMap((board) =>
      farthestFirst(
        onward.filter((way) => way[depth] === board),
        depth + 1,
      ),
    ),
    ...ways.flatMap((way) => (way.length === depth ? way[depth - 1] : [])),
  ];
}
