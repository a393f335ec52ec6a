/** A compiled devicetree whose nodes and properties remember where they were written. */

export interface Place {
  file: string;
  line: number;
}

export interface Property {
  /** The value as a compiled tree holds it: cells big-endian, strings with their terminators. */
  bytes: Buffer;
  /** Absent for one that the compiler made, such as `phandle`. */
  place?: Place;
}

export interface Region {
  address: number;
  size: number;
}

export class Node {
  readonly children: Node[] = [];
  readonly properties = new Map<string, Property>();
  readonly labels: string[] = [];
  place: Place = { file: '', line: 0 };

  /** `name` has its unit address, as in `flash@0`, and is empty for the root. */
  constructor(
    readonly name: string,
    readonly parent?: Node,
  ) {
    parent?.children.push(this);
  }

  get root(): Node {
    return this.parent?.root ?? this;
  }

  get path(): string {
    return this.parent ? `${this.parent.path.replace(/\/$/, '')}/${this.name}` : '/';
  }

  get compatible(): string[] {
    return this.strings('compatible');
  }

  /** Whether it and all its ancestors have no status, or `okay`. */
  get enabled(): boolean {
    const okay = ['okay', 'ok'].includes(this.string('status') ?? 'okay');
    return okay && (this.parent?.enabled ?? true);
  }

  /** Its `reg`, cut by the parent's cell counts. An entry that is cut short is left out. */
  get regions(): Region[] {
    const addressCells = this.parent?.number('#address-cells') ?? 2;
    const width = addressCells + (this.parent?.number('#size-cells') ?? 1);
    const cells = this.cells('reg');
    const join = (from: number, to: number): number =>
      cells.slice(from, to).reduce((value, cell) => value * 2 ** 32 + cell, 0);
    return Array.from({ length: width > 0 ? Math.floor(cells.length / width) : 0 }, (_, index) => ({
      address: join(index * width, index * width + addressCells),
      size: join(index * width + addressCells, (index + 1) * width),
    }));
  }

  has(property: string): boolean {
    return this.properties.has(property);
  }

  /** Empty if the property is absent, or is not whole cells. */
  cells(property: string): number[] {
    const bytes = this.properties.get(property)?.bytes;
    if (!bytes || bytes.length % 4 !== 0) return [];
    return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(index * 4));
  }

  /** Undefined unless the property is exactly one cell. */
  number(property: string): number | undefined {
    const cells = this.cells(property);
    return cells.length === 1 ? cells[0] : undefined;
  }

  /** Empty if the property is absent, or is not text. */
  strings(property: string): string[] {
    const text = this.properties.get(property)?.bytes.toString() ?? '';
    return /^([^\p{Cc}]+\0)+$/u.test(text) ? text.slice(0, -1).split('\0') : [];
  }

  string(property: string): string | undefined {
    return this.strings(property)[0];
  }

  /** Where the property was written, or else the node. */
  placeOf(property?: string): Place {
    return this.properties.get(property ?? '')?.place ?? this.place;
  }

  /** It and all below it, parents first. */
  *walk(): Generator<Node> {
    yield this;
    for (const child of this.children) yield* child.walk();
  }

  /** The first node of the whole tree that `test` accepts. */
  find(test: (node: Node) => boolean): Node | undefined {
    return [...this.root.walk()].find(test);
  }

  byPhandle(phandle: number): Node | undefined {
    return this.find((node) => node.number('phandle') === phandle);
  }

  /** The node that a property of `/chosen` names, by path or by phandle. */
  chosen(name: string): Node | undefined {
    const chosen = this.root.children.find((node) => node.name === 'chosen');
    const path = chosen?.string(name);
    const phandle = chosen?.number(name);
    if (path?.startsWith('/')) return this.find((node) => node.path === path);
    return phandle === undefined ? undefined : this.byPhandle(phandle);
  }
}
