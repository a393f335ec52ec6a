const ISO_8601 =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/**
 * Reads an ISO 8601 date, or date and time, which is in UTC unless it names an offset.
 *
 * @returns Milliseconds since 1970, or nothing for any other text.
 */
export function parseTime(text: string): number | undefined {
  const match = ISO_8601.exec(text);
  if (!match) return undefined;
  const [, date, clock = '00:00', zone = 'Z'] = match;
  const time = Date.parse(`${date}T${clock}${zone}`);
  // Date.parse takes February 30 for a day in March.
  return !Number.isNaN(time) && new Date(date).toISOString().startsWith(date) ? time : undefined;
}
