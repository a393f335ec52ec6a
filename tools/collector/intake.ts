/** The steps from a request's body to its commit, which are the same with a key and without. */
import { Code, type Message } from './coap.js';
import { unavailable } from './come-back-later.js';
import type { CommitQueue } from './commit-queue.js';
import { shouldLearnTime } from './negotiation.js';
import { PayloadError } from './payload-error.js';
import { decodePayload } from './payload.js';
import { readReport } from './report.js';
import type { Response } from './request-check.js';
import type { Batch } from './store.js';

export class Intake {
  constructor(
    readonly queue: CommitQueue,
    /** In whole milliseconds since 1970. */
    readonly now: () => number,
    readonly log: (line: string) => void,
  ) {}

  /**
   * @param sender The device of readings that name none.
   * @returns The batch, or the response if it is not the time for one.
   * @throws PayloadError
   */
  read(request: Message, body: Buffer, sender: string): Batch | Response {
    const received = this.now();
    if (shouldLearnTime(request, received)) return { code: Code.preconditionFailed };
    if (this.queue.isFull) return unavailable();
    const batch = decodePayload(request, body, sender, received);
    const report = readReport(request);
    if (report) batch.report = report;
    return batch;
  }

  explain(error: Error, peer: string): Response {
    if (error instanceof PayloadError) return { code: error.code, diagnostic: error.message };
    // A fault of ours must not look like bad data, which the probe would discard.
    this.log(`error: cannot handle a request from ${peer}: ${error.stack}`);
    return { code: Code.internalError };
  }
}
