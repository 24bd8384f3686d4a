import { PROFILES } from "../../../boards/profiles.ts";
import { World } from "../../../sim/ble/world.ts";
import { consoleOf } from "../../../sim/console/console.ts";
import { storageOf } from "../../../sim/console/storage.ts";
import { Random } from "../../../sim/random.ts";

/** A board on a wire, in virtual time. `type` returns all that the board sends in reply. */
export function terminal({ board: id = "PUCKJS", files = {}, version = "2v29" } = {}) {
  const world = new World(new Random(1));
  const board = world.addBoard(PROFILES[id]);
  const console = consoleOf(board);
  const storage = storageOf(board);
  for (const [name, data] of Object.entries(files)) storage.write(name, data);
  console.version = version;
  console.plugIn();
  let received = "";
  const host = { onData: (bytes) => (received += bytes.toString("latin1")) };
  const wire = console.openWire(host);
  const type = (text, { ms = 3000, to = wire } = {}) => {
    received = "";
    to.write(text);
    world.runFor(ms);
    return received;
  };
  const value = (expression, options = {}) =>
    JSON.parse(/\[.*\]/.exec(type(`\x10print(JSON.stringify([${expression}]))\n`, options))[0])[0];
  board.powerOn();
  type("");
  return { world, board, console, storage, host, type, value };
}
