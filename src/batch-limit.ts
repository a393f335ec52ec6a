/** Holds batches to what the server takes, and hunts down a reading that it rejects. */
import type { Send, Verdict } from './types.js';

/** After `shrink`, each batch delivered adds this share to the limit: it doubles in 28. */
const RECOVERY = 1 / 40;
/** In readings, so that a small limit recovers too. */
const LEAST_RECOVERY = 0.25;

export interface BatchLimit {
  /** The most readings that the server is thought to take. */
  size: number;
  /** A bad reading is among this many at the end of the queue that `lane` names. 0: no hunt. */
  suspects: number;
  lane: string;
}

export function newBatchLimit(): BatchLimit {
  return { size: Infinity, suspects: 0, lane: '' };
}

/** A queue and the end it is read from. Batches of other lanes leave a hunt undisturbed. */
export function laneOf(send: Send): string {
  return send.priority + send.order;
}

export function maxCount(limit: BatchLimit, send: Send): number {
  const hunting = limit.suspects > 0 && limit.lane === laneOf(send);
  const half = hunting ? Math.ceil(limit.suspects / 2) : Infinity;
  return Math.floor(Math.min(send.maxCount || Infinity, limit.size, half));
}

/** Learns from the verdict on a batch of `count` readings from `lane`. */
export function adjust(limit: BatchLimit, lane: string, verdict: Verdict, count: number): void {
  if (verdict === 'shrink') {
    limit.size = Math.max(count >> 1, 1);
  } else if (verdict === 'bisect' && count > 1) {
    limit.suspects = count;
    limit.lane = lane;
  } else if (lane === limit.lane) {
    if (verdict === 'release') {
      limit.suspects = Math.max(limit.suspects - count, 0);
    } else if (verdict === 'bisect' || verdict === 'discard') {
      limit.suspects = 0;
    }
  }
  if (verdict === 'release') {
    limit.size += Math.max(limit.size * RECOVERY, LEAST_RECOVERY);
  }
}
