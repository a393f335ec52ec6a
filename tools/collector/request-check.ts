/** Decides from a request's options whether its payload is worth decoding. */
import { Code, type Message, type Option, OptionNumber, uintOption, uintValue } from './coap.js';
import { COMPACT_FORMAT, COMPACT_VERSION } from './compact.js';
import { MAX_PAYLOAD_BYTES } from './limits.js';
import { SENML_CBOR_FORMAT } from './senml.js';

export const READINGS_PATH = 'readings';

export interface Response {
  code: number;
  options?: Option[];
  /** Why the request failed, for a person to read. */
  diagnostic?: string;
}

/** The options that the collector knows, with their lengths (RFC 7252, section 5.10). */
const KNOWN_OPTIONS = new Map<number, { min: number; max: number; repeatable?: true }>([
  [OptionNumber.UriHost, { min: 1, max: 255 }],
  [OptionNumber.UriPort, { min: 0, max: 2 }],
  [OptionNumber.UriPath, { min: 0, max: 255, repeatable: true }],
  [OptionNumber.ContentFormat, { min: 0, max: 2 }],
  [OptionNumber.UriQuery, { min: 0, max: 255, repeatable: true }],
  [OptionNumber.Accept, { min: 0, max: 2 }],
  [OptionNumber.ProxyUri, { min: 1, max: 1034 }],
  [OptionNumber.ProxyScheme, { min: 1, max: 255 }],
  [OptionNumber.CisternOnly, { min: 0, max: 0 }],
]);

/** @returns The refusal, or nothing for a POST to the readings in a format that is known. */
export function checkRequest(request: Message): Response | undefined {
  const { code, options, payload } = request;
  const critical = options.find(({ number }, at) => number % 2 === 1 && !isRecognised(options, at));
  if (critical) {
    return { code: Code.badOption, diagnostic: `option ${critical.number} is not supported` };
  }
  const all = (wanted: OptionNumber): Option[] =>
    options.filter(({ number }, at) => number === wanted && isRecognised(options, at));

  if (all(OptionNumber.ProxyUri).length > 0 || all(OptionNumber.ProxyScheme).length > 0) {
    return { code: Code.proxyingNotSupported, diagnostic: 'this is not a proxy' };
  }
  const path = all(OptionNumber.UriPath);
  if (path.length !== 1 || path[0].value.toString() !== READINGS_PATH) {
    return { code: Code.notFound, diagnostic: `readings go to /${READINGS_PATH}` };
  }
  if (code !== Code.post) return { code: Code.methodNotAllowed, diagnostic: 'use POST' };
  const format = contentFormat(request);
  if (format === COMPACT_FORMAT) {
    // Not 4.00, for which a probe would discard readings that it can send another way.
    if (payload[0] > COMPACT_VERSION) {
      const diagnostic = `compact version ${payload[0]} is newer than this collector`;
      return { code: Code.unsupportedFormat, diagnostic };
    }
  } else if (format !== SENML_CBOR_FORMAT) {
    const diagnostic = `use content format ${SENML_CBOR_FORMAT}, SenML-CBOR`;
    return { code: Code.unsupportedFormat, diagnostic };
  }
  if (payload.length > MAX_PAYLOAD_BYTES) {
    return {
      code: Code.tooLarge,
      options: [uintOption(OptionNumber.Size1, MAX_PAYLOAD_BYTES)],
      diagnostic: `the payload is over ${MAX_PAYLOAD_BYTES} bytes`,
    };
  }
  return undefined;
}

export function contentFormat({ options }: Message): number | undefined {
  const at = options.findIndex(({ number }) => number === OptionNumber.ContentFormat);
  return at >= 0 && isRecognised(options, at) ? uintValue(options[at]) : undefined;
}

/** A wrong length or a surplus repeat makes an option unrecognised (sections 5.4.3 and 5.4.5). */
function isRecognised(options: Option[], at: number): boolean {
  const { number, value } = options[at];
  const rule = KNOWN_OPTIONS.get(number);
  if (!rule || value.length < rule.min || value.length > rule.max) return false;
  return rule.repeatable ?? options[at - 1]?.number !== number;
}
