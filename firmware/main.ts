// The bundle's entry: it starts by itself, and defines the global `election`.

import { api, boot } from "./api.ts";

global.election = api;
boot(BUILD.fleetCrc, BUILD.periodMs);
