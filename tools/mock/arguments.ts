/** Checks of a command's arguments, as strict as the native binding's. */

export function requireWord(name: string, value: string, words: string[]): void {
  if (!words.includes(value)) {
    throw new TypeError(`${name} must be one of ${words.join(', ')}: ${value}`);
  }
}

export function requireNumber(name: string, value: number, least = -Infinity): void {
  if (typeof value !== 'number' || Number.isNaN(value)) {
    throw new TypeError(`${name} must be a number: ${value}`);
  }
  if (value < least) throw new RangeError(`${name} must be at least ${least}: ${value}`);
}
