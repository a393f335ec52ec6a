/** Raw ES5 bundles, which need no compiler. */

/** Journals each reading and sends it at once. `onReading` runs first, with `n` counting from 1. */
export const sender = (onReading = ''): string => `var n = 0, up = false, busy = false;
cistern.listen(1, function (event) {
  if (event.type === 'link') up = event.up;
  if (event.type === 'reading') { n++; ${onReading}; cistern.place('normal', 'journal'); }
  if (event.type === 'outcome') {
    busy = false;
    cistern.settle(event.code === '2.04' ? 'release' : 'keep');
  }
  if (up && !busy) busy = cistern.send('normal', 'oldest', 20, 999) > 0;
});`;

/** Journals each reading and sends none. */
export const HOARDER = `cistern.listen(1, function (event) {
  if (event.type === 'reading') cistern.place('normal', 'journal');
});`;

/** `code` and a comment, `size` bytes in all. */
export const padded = (code: string, size: number): string => `${code}\n//`.padEnd(size, 'abcdefg');
