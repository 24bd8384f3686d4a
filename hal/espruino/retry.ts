/**
 * A start that fails leaves Espruino believing that the radio runs, so it must be undone before
 * another try. A second failure counts as lost packets, which the protocols survive.
 */
export function retry(start: () => void, undo: () => void): void {
  [undo, start].forEach((step) => {
    try {
      step();
    } catch (_error) {
      // Undoing what never began is an error too.
    }
  });
}
