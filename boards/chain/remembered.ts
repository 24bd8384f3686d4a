// Who heard whom in earlier commands. It saves a search, and a link that has gone only costs two tries.

import { z } from "zod";
import type { FleetBoard } from "../fleet/file.ts";
import { deviceId } from "./news.ts";
import type { Ways } from "./ways.ts";

/** Boards go by their ports. */
const schema = z.object({
  ids: z.record(z.string(), deviceId),
  /** One that is down is kept too: a board at its end may sleep, and the other is the one to wake it. */
  links: z.array(
    z.tuple([z.string(), z.string(), z.int().positive(), z.number(), z.boolean().optional()]),
  ),
});

export interface Known {
  boards: FleetBoard[];
  ways: Ways<FleetBoard>;
  ids: Map<FleetBoard, string>;
}

export function remember({ boards, ways, ids }: Known): string {
  const record: z.infer<typeof schema> = {
    ids: Object.fromEntries([...ids].map(([{ port }, id]) => [port, id])),
    links: boards.flatMap((from, index) =>
      boards.slice(index + 1).flatMap((to) => {
        const link = ways.linkOf(from, to);
        if (!link) return [];
        return [
          [from.port, to.port, link.mostReports, Number(link.meanDbm.toFixed(1)), link.isDown],
        ];
      }),
    ),
  };
  return JSON.stringify(record);
}

/** Adds what has not been heard anew. A record that cannot be read counts as none. */
export function recall(text: string, { boards, ways, ids }: Known): void {
  let record: z.infer<typeof schema>;
  try {
    record = schema.parse(JSON.parse(text));
  } catch {
    return;
  }
  const byPort = new Map(boards.map((board) => [board.port, board]));
  for (const [port, id] of Object.entries(record.ids)) {
    const board = byPort.get(port);
    if (board && !ids.has(board)) ids.set(board, id);
  }
  for (const [fromPort, toPort, reports, meanDbm, isDown] of record.links) {
    const [from, to] = [byPort.get(fromPort), byPort.get(toPort)];
    if (!from || !to || ways.linkOf(from, to)) continue;
    ways.hear(from, to, reports, meanDbm);
    if (isDown) ways.giveUp(from, to);
  }
}
