// What the console makes of each character, after jsiHandleConsoleChar. It has no history, no tab
// completion and no cursor keys.

import { isUnfinished } from "./tokens.ts";

const MAX_PASSWORD_LENGTH = 20;
const ESCAPE = "\x1b";

export class Prompt {
  echoOn = true;
  password: string | undefined;
  locked = false;
  private readonly send: (text: string) => void;
  private readonly identify: () => string;
  private input = "";
  /** From a `\x10` until its line has run. */
  private quietLine = false;
  private hidden = true;
  /** What has come of an escape sequence. */
  private escape = "";

  constructor(send: (text: string) => void, identify: () => string) {
    this.send = send;
    this.identify = identify;
  }

  get echoing(): boolean {
    return this.echoOn && !this.quietLine;
  }

  /** Takes one character. Returns the code to run, if that completes some. */
  type(character: string): string | undefined {
    const ends = character === "\n" || character === "\r";
    if (this.locked) {
      if (ends) this.logIn();
      else if (this.input.length < MAX_PASSWORD_LENGTH) this.input += character;
    } else if (this.escape || character === ESCAPE) this.continueEscape(character);
    else if (ends && isUnfinished(this.input)) this.append("\n");
    else if (ends) return this.enter();
    else if (character === "\x10") this.quietLine ||= !this.input;
    else if (character === "\x05" && !this.input) this.send(`${this.identify()}\n`);
    else if (character === "\b" || character === "\x7f") this.rubOut();
    else if (character === "\t") this.append("    ");
    else if (character >= " ") this.append(character);
    return undefined;
  }

  /** The code that `type` returned has run. */
  endLine(): void {
    this.quietLine = false;
  }

  /** Prints a line, clear of what is being typed. */
  print(line: string): void {
    this.hide();
    this.send(`${line}\n`);
  }

  /** Puts the prompt back, with what was being typed. */
  show(): void {
    if (this.hidden && this.echoing) {
      this.send(`${this.locked ? "password" : ""}>${this.input.replaceAll("\n", "\n:")}`);
    }
    this.hidden = false;
  }

  /** Ctrl-C. */
  cancel(): void {
    if (this.input) this.hide();
    this.forgetInput();
  }

  forgetInput(): void {
    this.input = "";
    this.escape = "";
  }

  /** After `reset()`, which keeps a lock and loses its password. */
  reset(): void {
    this.echoOn = this.hidden = true;
    this.quietLine = false;
  }

  private hide(): void {
    if (!this.hidden && this.echoing) {
      const lines = this.input.split("\n");
      const left = lines[lines.length - 1].length;
      this.send(`${"\x1b[D".repeat(left)}${"\x1b[A".repeat(lines.length - 1)}\r\x1b[J`);
    }
    this.hidden = true;
  }

  private echo(text: string): void {
    if (this.echoing && !this.hidden) this.send(text);
  }

  private append(text: string): void {
    this.input += text;
    this.echo(text.replace("\n", "\n:"));
  }

  private rubOut(): void {
    if (this.input) this.echo("\b \b");
    this.input = this.input.slice(0, -1);
  }

  private enter(): string {
    const code = this.input.trimEnd();
    this.echo("\n");
    this.hidden ||= !this.quietLine;
    this.input = "";
    return code;
  }

  private logIn(): void {
    this.locked = this.input !== this.password;
    this.input = "";
    this.send(this.locked ? "\n  Invalid password\npassword>" : "\n  Logged in.\n");
    this.hidden = !this.locked;
    this.show();
  }

  /** Uploaders send these to number lines, and to break a line without running it. */
  private continueEscape(character: string): void {
    this.escape += character;
    const sequence = this.escape.slice(1);
    if (/^(|O|\[\d*)$/.test(sequence)) return;
    this.escape = "";
    if (sequence === "\n") this.append("\n");
    else if (sequence === "[2H") this.cancel();
  }
}
