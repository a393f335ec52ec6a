/** For commands that keep running. */
import type { ChildProcessWithoutNullStreams as Child } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';

/** Resolves to the first match in what the child has written since the last one. */
export function follow(child: Child): (pattern: RegExp) => Promise<string> {
  let text = '';
  let closed = false;
  child.on('close', () => (closed = true));
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (more) => (text += more));
  return async (pattern) => {
    for (let i = 0; i < 5000 && !pattern.test(text) && !closed; i++) await sleep(10);
    expect(text).to.match(pattern);
    const match = pattern.exec(text)!;
    text = text.slice(match.index + match[0].length);
    return match[0];
  };
}

export async function stop(child: Child): Promise<void> {
  if (child.kill()) await once(child, 'close');
}
