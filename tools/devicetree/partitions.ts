/** The rules for any table of partitions. Each is given the `fixed-partitions` node. */
import { checkProperties } from './check-properties.js';
import type { Finding, MemoryOf } from './description.js';
import { blockAt, extentOf, hex, nameOf, span, usesOf, type Extent } from './partitions-model.js';
import type { Node } from './tree.js';

interface Partition extends Extent {
  node: Node;
}

function partitionsOf(table: Node): Partition[] {
  return table.children.flatMap((node) => {
    const extent = extentOf(node);
    return extent ? { node, ...extent } : [];
  });
}

function describe(partition: Partition): string {
  const use = usesOf(partition.node).at(0);
  return `${nameOf(partition.node)} (${use ? `${use.what}, ` : ''}${span(partition)})`;
}

const isCisterns = ({ node }: Partition) => usesOf(node).some(({ by }) => by === 'cistern');

/** Whether its use or its name says that the device erases it. */
function isErased(node: Node): boolean {
  const names = [...node.labels, ...node.strings('label')].join();
  return usesOf(node).some(({ erased }) => erased) || /storage|settings|journal/.test(names);
}

export function* hasExtent(table: Node): Generator<Finding> {
  const width = (table.number('#address-cells') ?? 2) + (table.number('#size-cells') ?? 1);
  for (const node of table.children) {
    yield* checkProperties(node, 'a partition', { reg: { required: true, type: 'cells' } });
    const cells = node.cells('reg').length;
    if (cells === 0) continue;
    if (cells % width !== 0) {
      yield {
        severity: 'error',
        node,
        property: 'reg',
        cause: `reg has ${cells} cells, and the parent's #address-cells and #size-cells ask for ${width}`,
        fix: 'Write reg = <OFFSET SIZE>; under #address-cells = <1>; and #size-cells = <1>;',
      };
    } else if (node.regions[0].size === 0) {
      yield {
        severity: 'warning',
        node,
        property: 'reg',
        cause: `${nameOf(node)} has a size of 0`,
        fix: 'Give it a size, or delete it.',
      };
    }
  }
}

export function* withinMemory(table: Node, memoryOf: MemoryOf): Generator<Finding> {
  const size = table.parent && memoryOf(table.parent)?.size;
  if (!size) return;
  const base = table.parent?.regions.at(0)?.address ?? 0;
  for (const partition of partitionsOf(table).filter(({ end }) => end > size)) {
    const { node, start, end } = partition;
    let fix = `Move it below ${hex(size)}, or correct the memory's size.`;
    if (start < size) {
      fix = `Make its size ${hex(size - start)} at most, or correct the memory's size.`;
    } else if (start >= base && end - base <= size) {
      fix = `Give its offset in the memory, ${hex(start - base)}, and not its address.`;
    }
    yield {
      severity: 'error',
      node,
      property: 'reg',
      cause: `${describe(partition)} runs ${end - size} bytes past the end of the memory, which has ${hex(size)} bytes`,
      fix,
    };
  }
}

export function* noOverlap(table: Node): Generator<Finding> {
  const partitions = partitionsOf(table);
  // A memory may have several tables, and they share its offsets.
  const tables = table.parent?.children.filter((each) => each.compatible[0] === 'fixed-partitions');
  const before = tables?.slice(0, Math.max(0, tables.indexOf(table))).flatMap(partitionsOf) ?? [];
  for (const [index, later] of partitions.entries()) {
    for (const earlier of [...before, ...partitions.slice(0, index)]) {
      const start = Math.max(earlier.start, later.start);
      const end = Math.min(earlier.end, later.end);
      if (start >= end) continue;
      const [one, other] = isCisterns(earlier) ? [earlier, later] : [later, earlier];
      yield {
        severity: other.node.enabled ? 'error' : 'warning',
        node: one.node,
        property: 'reg',
        cause: `${describe(one)} overlaps ${describe(other)} by ${end - start} bytes`,
        fix: `Move or shrink one of them, so that only one holds ${span({ start, end })}.`,
      };
    }
  }
}

export function* onEraseBoundaries(table: Node, memoryOf: MemoryOf): Generator<Finding> {
  const memory = table.parent && memoryOf(table.parent);
  if (!memory) return;
  for (const partition of partitionsOf(table)) {
    const { node } = partition;
    if (node.has('read-only') && !isCisterns(partition)) continue;
    const faults = (['start', 'end'] as const).flatMap((edge) => {
      const block = blockAt(memory, partition[edge]);
      return block && block.start !== partition[edge] ? { edge, block } : [];
    });
    if (faults.length === 0) continue;
    const causes = faults.map(
      ({ edge, block }) => `${edge}s inside an erase block of ${block.end - block.start} bytes`,
    );
    const fixes = faults.map(
      ({ edge, block }) => `${edge} at ${hex(block.start)} or ${hex(block.end)}`,
    );
    yield {
      severity: isErased(node) ? 'error' : 'warning',
      node,
      property: 'reg',
      cause: `${describe(partition)} is off an erase boundary: it ${causes.join(' and ')}`,
      fix: `Let it ${fixes.join(', and ')}.`,
    };
  }
}
