/** Gives each reading the best time that the journal knows, as native/core/journal/timing.c does. */
import { TimeBase } from '../codec/delta-decoder.js';
import { END_OF_TIME } from '../reading.js';
import { EpochKind, type Opening } from './marker.js';

/** July 1978. A probe takes no earlier time for its clock. */
const EARLIEST_TIME = 2 ** 28 * 1000;

/** Empty if no clock was ever known. */
export interface BestTime {
  time?: number;
  estimated?: boolean;
}

export class Timeline {
  /** By boot, the first marker written after it had learned the time. */
  private readonly learned = new Map<number, Opening>();

  constructor(
    openings: Iterable<Opening>,
    private readonly anchor?: number,
  ) {
    for (const opening of openings) {
      const earliest = this.learned.get(opening.boot)?.uptime ?? Infinity;
      if (opening.kind === EpochKind.Exact && opening.uptime < earliest) {
        this.learned.set(opening.boot, opening);
      }
    }
  }

  /** @param opening That of the reading's segment. */
  resolve(opening: Opening, time: number, base: TimeBase): BestTime {
    if (base === TimeBase.UptimeEstimate) return {};
    if (base !== TimeBase.Uptime) return wall(time, base === TimeBase.WallEstimate);
    const exact = opening.kind === EpochKind.Exact ? opening : this.learned.get(opening.boot);
    if (exact) return wall(exact.epoch + time, false);
    if (opening.kind === EpochKind.Earliest) return wall(opening.epoch + time, true);
    return this.anchor === undefined ? {} : wall(this.anchor + opening.epoch + time, true);
  }
}

function wall(time: number, estimated: boolean): BestTime {
  if (time < EARLIEST_TIME || time >= END_OF_TIME) return {};
  return estimated ? { time, estimated } : { time };
}
