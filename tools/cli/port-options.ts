import type { Command } from 'commander';
import { fileName, integerBetween } from './arguments.js';

const PORT_HELP = 'a serial device or tcp://HOST:PORT (default: the one development kit)';

const OWNER_HELP =
  "the owner's key (default: CISTERN_OWNER_KEY, or cistern/owner.pem in XDG_CONFIG_HOME or ~/.config)";

/** Adds the options that fill in `PortOptions`. */
export function withPortOptions(command: Command, portHelp = PORT_HELP): Command {
  return withLineOptions(command, portHelp).option('--owner <file>', OWNER_HELP, fileName);
}

/** For a command that needs no key. */
export function withLineOptions(command: Command, portHelp = PORT_HELP): Command {
  return command
    .option('--port <port>', portHelp)
    .option('--baud <rate>', "the line's speed (default: 115200)", integerBetween(300, 4_000_000));
}
