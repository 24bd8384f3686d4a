// Values as Espruino prints them. A board breaks long values over lines; this keeps to one.

/** `print` quotes every key, and the console's `=` only those that need it. */
export function show(value: unknown, quoteKeys: boolean, parents: unknown[] = []): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "function () { ... }";
  if (typeof value !== "object" || value === null) return String(value);
  if (parents.includes(value)) return " ... ";
  const inner = (item: unknown): string => show(item, quoteKeys, [...parents, value]);
  if (Array.isArray(value)) return `[ ${value.map(inner).join(", ")} ]`;
  if (ArrayBuffer.isView(value) && "length" in value) {
    const items = [...(value as Uint8Array)];
    const contents = items.some(Boolean) ? `[${items.join(", ")}]` : items.length;
    return `new ${value.constructor.name}(${contents})`;
  }
  // Errors, dates and pins say what they are.
  if (!String(value).startsWith("[object ")) return String(value);
  const fields = Object.entries(value).map(
    ([key, item]) =>
      `${quoteKeys || !/^[a-z_$][\w$]*$/i.test(key) ? JSON.stringify(key) : key}: ${inner(item)}`,
  );
  return `{ ${fields.join(", ")} }`;
}

/** One line of `print`. */
export function printed(values: unknown[]): string {
  return values.map((value) => (typeof value === "string" ? value : show(value, true))).join(" ");
}
