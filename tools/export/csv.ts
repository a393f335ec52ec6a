import { type Formatter, formatTime } from './formatter.js';

/** One row for each reading. Devices share a column where their channels share a name. */
export const formatCsv: Formatter = async function* (channels, readings, { markEstimated } = {}) {
  const names = [...new Set(channels.map(({ name }) => name))];
  const mark = markEstimated ? ['estimated'] : [];
  yield row(['device', 'boot', 'seq', 'time', 'priority', ...names.map(textCell), ...mark]);
  for await (const { device, boot, seq, time, estimated, priority, values } of readings) {
    const cells = names.map((name) => values.get(name) ?? '');
    if (markEstimated) cells.push(estimated ? '1' : '0');
    const when = time === undefined ? '' : formatTime(time);
    yield row([textCell(device), boot, seq, when, priority, ...cells]);
  }
};

function row(cells: (string | number)[]): string {
  return `${cells.join(',')}\n`;
}

/** A leading apostrophe stops a spreadsheet from taking the text for a formula. */
function textCell(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
