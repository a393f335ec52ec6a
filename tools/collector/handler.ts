/** The collector without its socket: a datagram in, a reply out. */
import { randomInt } from 'node:crypto';
import { Transfers } from './block-wise.js';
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
import { discover } from './discovery.js';
import { COMMIT_TIMEOUT_MS, RETRY_AFTER_SECONDS } from './limits.js';
import { endpointHost } from './listen.js';
import { negotiationOptions, shouldLearnTime } from './negotiation.js';
import { PayloadError } from './payload-error.js';
import { decodePayload } from './payload.js';
import { RateLimit } from './rate-limit.js';
import { RecentRequests } from './recent-requests.js';
import { readReport } from './report.js';
import { checkRequest, knownOptions, type Response } from './request-check.js';
import { countResponse, emptyStats } from './stats.js';
import type { Store } from './store.js';
import { UnderWay } from './under-way.js';

export interface HandlerOptions {
  /** Stays open when the collector closes. */
  store: Store;
  /** The time in milliseconds since 1970, for probes and relative times. Default: `Date.now`. */
  now?: () => number;
  /** Takes warnings and errors, a line at a time. Default: they are dropped. */
  log?: (line: string) => void;
  /** Requests a second from one address, or 0 for any number. Default: 5,000, but for loopback. */
  rateLimit?: number;
  /** Milliseconds after which a commit counts as failed. Default: 10,000. */
  commitTimeout?: number;
}

/** Resolves to the reply, if one is due. `peer` names the sender's address and port. */
export type Handler = (datagram: Buffer, peer: string) => Promise<Buffer | undefined>;

export function createHandler(options: HandlerOptions, stats = emptyStats()): Handler {
  const { store, now = Date.now, log = () => {}, commitTimeout = COMMIT_TIMEOUT_MS } = options;
  const queue = new CommitQueue(store, log, stats, commitTimeout);
  const rate = new RateLimit(options.rateLimit);
  const transfers = new Transfers();
  const recent = new RecentRequests();
  const underWay = new UnderWay<Response>();
  let lastId = randomInt(0x10000);

  async function respond(request: Message, datagram: Buffer, peer: string): Promise<Response> {
    if (!rate.admits(endpointHost(peer), performance.now())) {
      return comeBackLater(Code.tooManyRequests, 'too many requests');
    }
    const refusal = checkRequest(request);
    if (refusal) return refusal;
    if (request.code === Code.get) return discover(request);

    const [block] = knownOptions(request, OptionNumber.Block1);
    if (!block) return ingest(request, request.payload, datagram, peer);
    const body = transfers.take(request, block, peer, performance.now());
    if (!Buffer.isBuffer(body)) return body;
    const response = await ingest(request, body, Buffer.concat([datagram, body]), peer);
    return response.code === Code.changed ? { ...response, options: [block] } : response;
  }

  /** `whole` is all the bytes that a retransmission would repeat. */
  async function ingest(
    request: Message,
    body: Buffer,
    whole: Buffer,
    peer: string,
  ): Promise<Response> {
    const received = Math.round(now());
    if (shouldLearnTime(request, received)) return { code: Code.preconditionFailed };
    if (queue.isFull) return unavailable();

    const batch = decodePayload(request, body, endpointHost(peer), received);
    const report = readReport(request);
    if (report) batch.report = report;
    const commit = (): Promise<boolean> => queue.commit(batch);
    // Such a reading's identity depends on when it arrives, so the store cannot see a repeat.
    const unrepeatable = batch.readings.some((one) => one.derivedIdentity && one.relativeTime);
    const outcome = unrepeatable ? recent.once(peer, whole, received, commit) : commit();
    return (await outcome) ? { code: Code.changed } : unavailable();
  }

  function explain(error: Error, peer: string): Response {
    if (error instanceof PayloadError) return { code: error.code, diagnostic: error.message };
    // A fault of ours must not look like bad data, which the probe would discard.
    log(`error: cannot handle a request from ${peer}: ${error.stack}`);
    return { code: Code.internalError };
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

    const response = await underWay.share(`${peer} ${request.id}`, datagram, () =>
      respond(request, datagram, peer).catch((error: Error) => explain(error, peer)),
    );
    const { code, options = [], diagnostic = '', body = diagnostic } = response;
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
      payload: Buffer.from(body),
    });
  };
}

/** The wait is spread, so that senders that are turned away together do not return together. */
function comeBackLater(code: number, diagnostic: string): Response {
  const seconds = randomInt(RETRY_AFTER_SECONDS.min, RETRY_AFTER_SECONDS.max + 1);
  return { code, options: [uintOption(OptionNumber.MaxAge, seconds)], diagnostic };
}

function unavailable(): Response {
  return comeBackLater(Code.unavailable, 'cannot store readings now');
}

function isMethod(code: number): boolean {
  return code !== Code.empty && code >> 5 === 0;
}
