// For sticky patterns (flag `y`), which match only where they are told to start.

/** Where the match ends. */
export function endOf(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** The text that matches, or an empty one. */
export function textAt(pattern: RegExp, text: string, start: number): string {
  return text.slice(start, endOf(pattern, text, start) ?? start);
}
