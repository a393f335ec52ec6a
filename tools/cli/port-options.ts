import type { Command } from 'commander';
import { integerBetween } from './arguments.js';

const PORT_HELP = 'a serial device or tcp://HOST:PORT (default: the one development kit)';

/** Adds the options that fill in `PortOptions`. */
export function withPortOptions(command: Command, portHelp = PORT_HELP): Command {
  return command
    .option('--port <port>', portHelp)
    .option('--baud <rate>', "the line's speed (default: 115200)", integerBetween(300, 4_000_000));
}
