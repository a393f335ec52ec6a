/** Reads what dtc writes: values from the blob, places and labels from the annotated listing. */
import { Node, type Place } from './tree.js';

const [BEGIN_NODE, END_NODE, PROPERTY, END] = [1, 2, 3, 9];
const MAX_DEPTH = 64;

/** The blob's format is chapter 5 of the Devicetree Specification. */
export function readBlob(blob: Buffer): Node {
  const textAt = (at: number) => blob.toString('latin1', at, blob.indexOf(0, at));
  const names = blob.readUInt32BE(12);
  let at = blob.readUInt32BE(8);
  const take = (size: number) => {
    const bytes = blob.subarray(at, at + size);
    at += Math.ceil(size / 4) * 4;
    return bytes;
  };
  const word = () => take(4).readUInt32BE();

  const open: Node[] = [];
  for (let token = word(); token !== END; token = word()) {
    if (token === BEGIN_NODE) {
      const name = textAt(at);
      take(name.length + 1);
      if (open.push(new Node(name, open.at(-1))) > MAX_DEPTH) {
        throw new Error(`nodes are nested more than ${MAX_DEPTH} deep`);
      }
    } else if (token === PROPERTY) {
      const [size, name] = [word(), textAt(names + word())];
      open.at(-1)?.properties.set(name, { bytes: take(size) });
    } else if (token === END_NODE) {
      const node = open.pop();
      if (node && open.length === 0) return node;
    }
  }
  throw new Error('dtc wrote no root node');
}

/**
 * `listing` is from `dtc -O dts -T`, which gives each node and property one line, in the blob's
 * order. `locate` turns a file and line of it into the user's, if there is one.
 */
export function annotate(
  root: Node,
  listing: string,
  locate: (file: string, line: number) => Place | undefined,
): void {
  const nodes = root.walk();
  let node: Node | undefined;
  for (const line of listing.split('\n')) {
    const [, labels, name, opens] = /^\t*((?:\w+: )*)([^\s;]+)( \{)?/.exec(line) ?? [];
    const comment = /\/\* ([^*]*) \*\/$/.exec(line)?.[1] ?? '';
    const place = [...comment.matchAll(/(.+?):(\d+)(?:, |$)/g)]
      .map(([, file, number]) => locate(file, Number(number)))
      .find(Boolean);
    if (opens) {
      node = nodes.next().value as Node;
      node.labels.push(...labels.split(': ').filter(Boolean));
      node.place = place ?? node.parent?.place ?? node.place;
    } else {
      const property = node?.properties.get(name);
      if (property && place) property.place = place;
    }
  }
}
