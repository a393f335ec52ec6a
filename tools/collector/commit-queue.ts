import { setImmediate as nextTurn } from 'node:timers/promises';
import { MAX_QUEUED_REQUESTS } from './limits.js';
import type { CollectorStats } from './stats.js';
import type { Batch, Store } from './store.js';

interface Waiter {
  batch: Batch;
  settle: (committed: boolean) => void;
}

/**
 * Commits in groups: batches that arrive in one turn of the event loop, or during the commit
 * before, share a transaction. A lone batch waits for no timer.
 */
export class CommitQueue {
  private waiting: Waiter[] = [];
  private draining = false;

  constructor(
    private readonly store: Store,
    private readonly log: (line: string) => void,
    private readonly stats: CollectorStats,
  ) {}

  /** @returns Whether the batch is durable. It is not if the queue is full or the store fails. */
  commit(batch: Batch): Promise<boolean> {
    if (this.waiting.length >= MAX_QUEUED_REQUESTS) return Promise.resolve(false);
    return new Promise((settle) => {
      this.waiting.push({ batch, settle });
      this.stats.queued++;
      if (!this.draining) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.draining = true;
    while (this.waiting.length > 0) {
      await nextTurn();
      const group = this.waiting.splice(0);
      const committed = await this.add(group.map(({ batch }) => batch));
      this.stats.queued -= group.length;
      for (const { settle } of group) settle(committed);
    }
    this.draining = false;
  }

  private async add(batches: Batch[]): Promise<boolean> {
    try {
      const { stored, duplicates, conflicts } = await this.store.add(batches);
      this.stats.commits++;
      this.stats.stored += stored;
      this.stats.duplicates += duplicates;
      this.stats.conflicts += conflicts.length;
      if (conflicts.length > 0) {
        const [{ device, boot, seq }] = conflicts;
        const more = conflicts.length > 1 ? ` (and ${conflicts.length - 1} more)` : '';
        this.log(
          `warning: ${device} boot ${boot} seq ${seq}${more} differs from the stored reading ` +
            'with that identity, and is kept in the conflicts table',
        );
      }
      return true;
    } catch (error) {
      this.stats.failedCommits++;
      this.log(`error: cannot store readings: ${(error as Error).message}`);
      return false;
    }
  }
}
