import { defineConfig } from "vitest/config";

// Apart from `npm test`, because these install from the registry.
export default defineConfig({
  test: { include: ["test/package/*.package.ts"], testTimeout: 120_000, hookTimeout: 400_000 },
});
