/** A mistake in a scenario's file. Its message names the file, the line and the cure. */
export class ScenarioError extends Error {
  override readonly name = "ScenarioError";
}

/** A mistake in one line. The parser adds the place. */
export class Misread extends Error {}

/** The fleet did not do what a line expects. The player adds the place. */
export class Unmet extends Error {}
