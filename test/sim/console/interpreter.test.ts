// The virtual console and the real interpreter are sent the same keys, and must answer alike.

import { describe, expect, it, onTestFinished, vi } from "vitest";
import { NO_INTERPRETER, startInterpreter } from "../../interpreter.ts";
import { terminal } from "./terminal.ts";

const S = 'require("Storage")';
const tried = (code) => `\x10try{print(JSON.stringify([${code}]))}catch(e){print(""+e)}\n`;

const SESSIONS = {
  "echo, results and the prompt": [
    "1+1\n",
    "\n",
    "1\r\n",
    "\x10print(1)\n",
    "\x10 2\n",
    "print('a',{a:1},[1,2],'x')\n",
    "({a:1,'b c':null})\n",
    "new Uint8Array(3)\n",
    "new Uint8Array([1,2])\n",
    "12\x7f3\n",
    "throw 3\n",
    "echo(0)\n5\nprint(6)\necho(1)\n",
  ],
  "unfinished lines": [
    "function f(){\nreturn 1}\n",
    "[1,\n2]\n",
    "'('\n",
    "1 // {\n",
    "/[(]/.test('a')\n",
    "/* a\nb */ 4\n",
    "`a\nb`.length\n",
    "1+\x1b\n2\n",
    "\x10\x1b[12dprint(7)\n",
    "half typed\x1b[2H",
    "\x10print(8)\n",
  ],
  "declarations, which become globals": [
    "var a=1\n",
    "let b=2\n",
    "let b=3\n",
    "const c=4\n",
    "\x10function d(){e=5}d()\n",
    "\x10for(var i=0;i<6;i++);\n",
    "\x10class F{g(){return 7}}\n",
    tried("global.a,global.b,c,global.e,global.i,new F().g()"),
    tried('eval("var h=8;h+1"),global.h'),
    tried("delete global.a,global.a"),
  ],
  "the password": [
    "E.lockConsole()\n",
    "E.setPassword('sesame');E.lockConsole()\n",
    "1+1\n",
    "sesame\n",
    "1+1\n",
  ],
  Storage: [
    tried(`${S}.read("a")`),
    tried(`${S}.write("a","xy",0,6),btoa(${S}.read("a"))`),
    tried(`${S}.write("a","z",2),${S}.read("a",1,2)`),
    tried(`${S}.write("a","z",2)`),
    tried(`${S}.write("a","long",3)`),
    tried(`${S}.write("b","z",2)`),
    tried(`${S}.write("b","")`),
    tried(`${S}.write("a","new"),${S}.read("a"),E.CRC32(${S}.read("a"))`),
    tried(`${S}.write("a","new"),${S}.write("j",{k:[1]}),${S}.readJSON("j")`),
    tried(`${S}.write("bytes",[65,66]),${S}.read("bytes"),${S}.read("bytes",5)`),
    tried(`${S}.write("${"n".repeat(30)}","1"),${S}.list(),${S}.list(/^b/)`),
    tried(`${S}.erase("j"),(s=${S}.getStats()).fileBytes,s.trashBytes,s.fileCount`),
    tried(`${S}.compact(),${S}.getStats().trashBytes`),
    tried(`${S}.write("huge","1",0,9000000)`),
  ],
  modules: [
    tried('Modules.addCached("m","var own=1;exports.a=2"),require("m").a,global.own'),
    tried(`${S}.write("filed","exports.b=3"),require("filed").b`),
    tried('require("absent")'),
  ],
  "tokens, and bytes inside strings": [
    // typeof, a string of two bytes, -2 as one byte, 300 as two, 0, and a quoted byte above 127.
    tried(`eval(atob("${btoa('[\xbf 1,\xd1\x02"\n,\xd4\xfe,\xd5\x2c\x01,\xd3,"\xbf".length]')}"))`),
  ],
};

describe.skipIf(NO_INTERPRETER)("the virtual console answers as the interpreter does", () => {
  it.each(Object.entries(SESSIONS))("%s", { timeout: 60_000 }, async (_, session) => {
    const { type } = terminal();
    const { child, stop } = startInterpreter();
    onTestFinished(async () => void (await stop()));
    let received = "";
    child.stdout.setEncoding("latin1").on("data", (text) => (received += text));
    const patience = { timeout: 10_000, interval: 5 };
    await vi.waitFor(() => expect(received).toMatch(/>$/), patience);
    for (const keys of session) {
      const virtual = type(keys);
      received = "";
      child.stdin.write(keys, "latin1");
      await vi.waitFor(() => expect(virtual, JSON.stringify(keys)).toBe(received), patience);
    }
  });
});
