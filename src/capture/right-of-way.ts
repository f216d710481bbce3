// Enough for an ordinary commit. A pass that waits for the database must not hold up the rest for long.
const LONGEST_MS = 250;

/**
 * Lets a pass go ahead of long work on the same thread. Taking turns is not enough: a commit has dozens of steps, and
 * each would wait for a whole turn.
 */
export class RightOfWay {
  #held: Promise<void> | undefined;

  /** Returns the function that gives it up. */
  take(): () => void {
    let release = (): void => {};
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    const timer = setTimeout(giveUp, LONGEST_MS);
    this.#held = held;
    function giveUp(): void {
      clearTimeout(timer);
      release();
    }
    return giveUp;
  }

  /** For each step of the long work. */
  async standAside(): Promise<void> {
    await this.#held;
  }
}
