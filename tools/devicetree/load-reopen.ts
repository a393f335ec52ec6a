/** Zephyr lets a property follow a child node, and its own sources do so. dtc does not. */

const OPAQUE = /\/\*[^]*?\*\/|\/\/.*|^# \d+ .*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'/gm;

/**
 * Closes the open nodes before each such property and opens them again, which means the same.
 * Every line keeps its number.
 */
export function reopenForLateProperties(text: string): string {
  const bare = text.replace(OPAQUE, (match) => ' '.repeat(match.length));
  const headers: string[] = [];
  let afterChild = false;
  let from = 0;
  let result = '';
  for (const { 0: token, index } of bare.matchAll(/&\{[^}]*\}|\}\s*;|[{;]/g)) {
    if (token.startsWith('&')) continue;
    const statement = bare.slice(from, index).replace(/\s+/g, ' ').trim();
    if (token === '{') {
      headers.push(statement);
      afterChild = false;
    } else if (token !== ';') {
      headers.pop();
      afterChild = true;
    } else if (statement.startsWith('/delete-node/')) {
      afterChild = true;
    } else if (afterChild) {
      result += '};'.repeat(headers.length) + headers.map((header) => ` ${header} { `).join('');
      afterChild = false;
    }
    result += text.slice(from, index + token.length);
    from = index + token.length;
  }
  return result + text.slice(from);
}
