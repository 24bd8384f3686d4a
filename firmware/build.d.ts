/** The bundler replaces each `BUILD.name` by its value. */
declare const BUILD: import("./config.ts").FirmwareConfig;

/** What the module form offers to `require`. */
declare const exports: { start: unknown };
