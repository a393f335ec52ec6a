/** The collector without its socket: a datagram in, a reply out. */
import { randomInt } from 'node:crypto';
import {
  Code,
  decodeHeader,
  decodeMessage,
  encodeMessage,
  type Message,
  MessageType,
  OptionNumber,
  uintOption,
} from './coap.js';
import { CommitQueue } from './commit-queue.js';
import { COMPACT_FORMAT, decodeCompact } from './compact.js';
import { negotiationOptions, shouldLearnTime } from './negotiation.js';
import { PayloadError } from './payload-error.js';
import { RecentRequests } from './recent-requests.js';
import { checkRequest, contentFormat, type Response } from './request-check.js';
import { decodeSenml } from './senml.js';
import { countResponse, emptyStats } from './stats.js';
import type { Store } from './store.js';

const RETRY_AFTER_SECONDS = 10;

const UNAVAILABLE: Response = {
  code: Code.unavailable,
  options: [uintOption(OptionNumber.MaxAge, RETRY_AFTER_SECONDS)],
  diagnostic: 'cannot store readings now',
};

export interface HandlerOptions {
  /** Stays open when the collector closes. */
  store: Store;
  /** The time in milliseconds since 1970, for probes and relative times. Default: `Date.now`. */
  now?: () => number;
  /** Takes warnings and errors, a line at a time. Default: they are dropped. */
  log?: (line: string) => void;
}

/** Resolves to the reply, if one is due. `peer` names the sender's address and port. */
export type Handler = (datagram: Buffer, peer: string) => Promise<Buffer | undefined>;

export function createHandler(
  { store, now = Date.now, log = () => {} }: HandlerOptions,
  stats = emptyStats(),
): Handler {
  const queue = new CommitQueue(store, log, stats);
  const recent = new RecentRequests();
  let lastId = randomInt(0x10000);

  async function ingest(request: Message, datagram: Buffer, peer: string): Promise<Response> {
    const received = Math.round(now());
    if (shouldLearnTime(request, received)) return { code: Code.preconditionFailed };
    try {
      const decode = contentFormat(request) === COMPACT_FORMAT ? decodeCompact : decodeSenml;
      const batch = decode(request.payload, received);
      const commit = (): Promise<boolean> => queue.commit(batch);
      // Such a reading's identity depends on when it arrives, so the store cannot see a repeat.
      const unrepeatable = batch.readings.some((one) => one.derivedIdentity && one.relativeTime);
      const outcome = unrepeatable ? recent.once(peer, datagram, batch.received, commit) : commit();
      return (await outcome) ? { code: Code.changed } : UNAVAILABLE;
    } catch (error) {
      if (error instanceof PayloadError)
        return { code: Code.badRequest, diagnostic: error.message };
      // A fault of ours must not look like bad data, which the probe would discard.
      log(`error: cannot handle a request from ${peer}: ${(error as Error).stack}`);
      return { code: Code.internalError };
    }
  }

  return async (datagram, peer) => {
    const header = decodeHeader(datagram);
    const confirmable = header?.type === MessageType.Confirmable;
    if (!header || (!confirmable && header.type !== MessageType.NonConfirmable)) return undefined;

    const request = decodeMessage(datagram);
    if (!request || !isMethod(request.code)) {
      if (!confirmable) return undefined;
      return encodeMessage({ type: MessageType.Reset, code: Code.empty, id: header.id });
    }

    const response = checkRequest(request) ?? (await ingest(request, datagram, peer));
    const { code, options = [], diagnostic = '' } = response;
    countResponse(stats, code);
    if (code >> 5 === 4 && code !== Code.preconditionFailed)
      log(`warning: refused a request from ${peer}: ${diagnostic}`);
    // RFC 7252, section 5.4.1: only a confirmable request is answered with 4.02.
    if (code === Code.badOption && !confirmable) return undefined;
    return encodeMessage({
      type: confirmable ? MessageType.Acknowledgement : MessageType.NonConfirmable,
      code,
      id: confirmable ? request.id : (lastId = (lastId + 1) & 0xffff),
      token: request.token,
      options: [...options, ...negotiationOptions(request, Math.round(now()))],
      payload: Buffer.from(diagnostic),
    });
  };
}

function isMethod(code: number): boolean {
  return code !== Code.empty && code >> 5 === 0;
}
