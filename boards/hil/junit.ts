import type { Check } from "./checklist.ts";

/** XML 1.0 cannot hold these even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Names and messages come from users and boards. Whatever they hold stays text. */
function escaped(text: string | number): string {
  return String(text)
    .replace(FORBIDDEN, "\ufffd")
    .replace(/[<>&"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(value)}"`)
    .join("");
}

function testCase({ name, result, detail, seconds }: Check, classname: string): string {
  const message = attributes({ message: detail });
  const body = {
    passed: `<system-out>${escaped(detail)}</system-out>`,
    failed: `<failure${message}>${escaped(detail)}</failure>`,
    skipped: `<skipped${message}/>`,
  }[result];
  return `<testcase${attributes({ name, classname, time: seconds })}>${body}</testcase>`;
}

export function junitXml(
  name: string,
  checks: Check[],
  properties: Record<string, string>,
): string {
  const count = (wanted: Check["result"]): number =>
    checks.filter(({ result }) => result === wanted).length;
  const totals = attributes({
    name,
    tests: checks.length,
    failures: count("failed"),
    errors: 0,
    skipped: count("skipped"),
    time: checks.reduce((total, { seconds }) => total + seconds, 0).toFixed(3),
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite${totals}>`,
    "    <properties>",
    ...Object.entries(properties).map(
      ([name, value]) => `      <property${attributes({ name, value })}/>`,
    ),
    "    </properties>",
    ...checks.map((check) => `    ${testCase(check, name)}`),
    "  </testsuite>",
    "</testsuites>",
    "",
  ].join("\n");
}
