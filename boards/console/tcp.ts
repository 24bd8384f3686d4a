import { once } from "node:events";
import { connect } from "node:net";
import { type Link, type LinkListener, PassingFault, within } from "./link.ts";

export async function openTcp(
  { host, port }: { host: string; port: number },
  timeoutMs: number,
  listener: LinkListener,
): Promise<Link> {
  const socket = connect({ host, port, noDelay: true });
  // Every error is followed by "close".
  socket.on("error", () => {});
  try {
    await within(timeoutMs, once(socket, "connect"), "no answer");
  } catch (error) {
    socket.destroy();
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "ECONNREFUSED" ? "nothing listens there" : (code ?? message);
    throw new PassingFault(`Cannot connect to ${host}:${port}: ${cause}. Is its server running?`);
  }
  socket.on("data", listener.data).on("close", listener.lost);
  return {
    write: (bytes) => new Promise((resolve) => socket.write(bytes, () => resolve())),
    close: async () => void socket.destroy(),
  };
}
