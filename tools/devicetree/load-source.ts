/** The text that dtc is given, and the way back from its messages to the user's files. */
import { normalize } from 'node:path';
import { SourceError } from './load-run.js';
import type { Place } from './tree.js';

const MARKER = /^#(?:line)? (\d+) "((?:[^"\\]|\\.)*)".*$/gm;
const VERSION = /\/dts-v1\/\s*;/g;
const COMMENT_OR_STRING = /\/\*[^]*?(?:\*\/|$)|\/\/.*|("(?:[^"\\\n]|\\.)*")/g;

/** Keeps the lines and columns of what follows. */
const blank = (text: string) => text.replace(/[^\n]/g, ' ');

export class Source {
  readonly text: string;
  /** dtc rewrites the paths that it prints, so it is given `@` and an index into this. */
  private readonly files: string[] = [];
  private readonly isFragment: boolean;

  /** `marked` has the preprocessor's line markers. */
  constructor(marked: string) {
    const body = marked.replace(MARKER, (_, line: string, quoted: string) => {
      const file = normalize(quoted.replace(/\\(.)/g, '$1'));
      if (!this.files.includes(file)) this.files.push(file);
      return `# ${line} "@${this.files.indexOf(file)}"`;
    });
    this.isFragment = body.search(VERSION) < 0 || body.includes('/plugin/');
    // dtc takes the version only at the start, and wants a root before any `&label { }`.
    // No root may come before a /memreserve/, or before the version in an /include/.
    const start = /\/(memreserve|include)\//.test(body) ? '/dts-v1/;' : '/dts-v1/; / { };';
    this.text = `${start}\n${body.replace(VERSION, blank).replace(/\/plugin\/\s*;/g, blank)}`;
  }

  /** The user's place for one that dtc printed. */
  locate(file: string, line: number): Place | undefined {
    if (file === '<stdin>') return undefined;
    return { file: /^@\d+$/.test(file) ? this.files[Number(file.slice(1))] : file, line };
  }

  /** Each line without its comments, and where it was written. */
  private *lines(): Generator<{ text: string; place: Place }> {
    let place: Place | undefined;
    const bare = this.text.replace(COMMENT_OR_STRING, (all, kept?: string) => kept ?? blank(all));
    for (const text of bare.split('\n')) {
      const marker = /^# (\d+) "(@\d+)"$/.exec(text);
      if (marker) {
        place = this.locate(marker[2], Number(marker[1]));
      } else if (place) {
        yield { text, place };
        place = { ...place, line: place.line + 1 };
      }
    }
  }

  private placeOf(test: (text: string) => boolean): Place | undefined {
    return [...this.lines()].find(({ text }) => test(text))?.place;
  }

  /** The last line that has text. */
  private get end(): Place | undefined {
    return [...this.lines()].filter(({ text }) => text.trim()).at(-1)?.place;
  }

  get isEmpty(): boolean {
    return !this.end;
  }

  /** What dtc's complaint means to the user. */
  explain(stderr: string): SourceError | undefined {
    const missing = /Couldn't open "(.*)"/.exec(stderr)?.[1];
    const include = missing && this.placeOf((text) => text.includes(`"${missing}"`));
    if (include) {
      const reason = `the included file ${missing} is not found`;
      return new SourceError(include, reason, 'Add its folder with -I.');
    }

    const [, file, line, column, said] =
      /^(?:(?:Lexical e|E)rror: )?(.+?):(\d+)\.(\d+)[-.\d]*:? (?:ERROR \(\w+\): )?(.*)/m.exec(
        stderr,
      ) ?? [];
    const place = file ? (this.locate(file, Number(line)) ?? this.end) : undefined;
    if (!place) return undefined;

    const label = /(?:Label or path |non-existent node or label ")([^\s"]+)/.exec(said)?.[1];
    if (label) {
      // For a reference in a value, dtc gives the line of the node.
      const uses = (text: string) => [...text.matchAll(/&\{?([\w]+|\/[^}]*)/g)];
      const use = this.placeOf((text) => uses(text).some(([, name]) => name === label));
      return new SourceError(
        said.startsWith('Label') ? place : (use ?? place),
        `unknown label or path &${label}`,
        this.isFragment
          ? "An overlay needs its board: give the board's .dts first, and the overlay after it."
          : 'Correct the name, or include the file that defines it.',
      );
    }
    if (!/^syntax error|^Unexpected/.test(said)) {
      return new SourceError(place, said, 'Correct the source.');
    }
    const text = [...this.lines()]
      .reverse()
      .find((each) => each.place.file === place.file && each.place.line === place.line)?.text;
    const near = text?.slice(Number(column) - 1).trim();
    return new SourceError(
      text?.trim() ? place : (this.end ?? place),
      near ? `syntax error at \`${near.slice(0, 40)}\`` : 'syntax error',
      'Look for a missing ";", ">" or "}" just before, or a macro whose header is not included.',
    );
  }
}
