import type { BufferState, Order, Priority, Reading, Store } from '../../src/binding.js';

export interface BufferOptions {
  /** The ring's capacity at boot, from 8 to `maxCapacity`. Default 48. */
  capacity?: number;
  /** The most that the ring can be resized to. Default 128. */
  maxCapacity?: number;
  /** Whether the probe has a journal. The mock's never fills. Default false. */
  journal?: boolean;
}

/** A reading in the buffer. It has no priority or store until it is placed. */
export interface Entry extends Reading {
  priority?: Priority;
  store?: Store;
  inJournal?: boolean;
}

const MIN_CAPACITY = 8;

/** The RAM ring and the journal, as one list in the order of sampling. */
export class MockBuffer {
  entries: Entry[] = [];
  readonly dropped: Entry[] = [];
  /** The number of readings in each write to the journal. */
  readonly commits: number[] = [];
  private capacity: number;
  private readonly defaultCapacity: number;
  private readonly maxCapacity: number;
  private readonly journal: boolean;

  constructor(
    { capacity = 48, maxCapacity = 128, journal = false }: BufferOptions,
    private readonly log: (text: string) => void,
  ) {
    if (!Number.isInteger(capacity) || capacity < MIN_CAPACITY || !(capacity <= maxCapacity)) {
      throw new RangeError(`capacity must be from ${MIN_CAPACITY} to ${maxCapacity}: ${capacity}`);
    }
    this.capacity = this.defaultCapacity = capacity;
    this.maxCapacity = maxCapacity;
    this.journal = journal;
  }

  state(): BufferState {
    const ring = this.ring();
    return {
      pending: this.entries.filter((entry) => entry.priority).length,
      high: this.entries.filter((entry) => entry.priority === 'high').length,
      inRam: ring.length,
      grouped: ring.filter((entry) => entry.store === 'group').length,
      capacity: this.capacity,
      defaultCapacity: this.defaultCapacity,
      maxCapacity: this.maxCapacity,
      dropped: this.dropped.length,
      journal: this.journal,
    };
  }

  /** In a ring full of high readings, what is dropped is not known until `entry` is placed. */
  add(entry: Entry): void {
    const ring = this.ring();
    const victim = ring.find((other) => other.priority !== 'high');
    if (ring.length >= this.capacity && victim) this.drop(victim);
    this.entries.push(entry);
  }

  place(entry: Entry, priority: Priority, store: Store): void {
    entry.priority = priority;
    entry.store = store;
    if (store === 'journal') this.commit(entry);
    const ring = this.ring();
    if (ring.length > this.capacity) {
      this.drop(ring.find((other) => other.priority !== 'high') ?? ring[0]);
    }
  }

  /** Moves the waiting group to the journal, and `also` with it. */
  commit(also?: Entry): void {
    const group = this.ring().filter((entry) => entry.store === 'group' || entry === also);
    if (!this.journal || group.length === 0) return;
    for (const entry of group) entry.inJournal = true;
    this.commits.push(group.length);
  }

  select(priority: Priority, order: Order, count: number): Entry[] {
    const queue = this.entries.filter((entry) => entry.priority === priority);
    return order === 'oldest' ? queue.slice(0, count) : queue.slice(-count);
  }

  /** Removes those of `batch` that are still here, and returns them. */
  remove(batch: Entry[]): Entry[] {
    const present = batch.filter((entry) => this.entries.includes(entry));
    this.entries = this.entries.filter((entry) => !present.includes(entry));
    return present;
  }

  resize(capacity: number): number {
    const wanted = Math.max(Math.floor(capacity), MIN_CAPACITY, this.ring().length);
    return (this.capacity = Math.min(wanted, this.maxCapacity));
  }

  private ring(): Entry[] {
    return this.entries.filter((entry) => !entry.inJournal);
  }

  private drop(entry: Entry): void {
    this.dropped.push(...this.remove([entry]));
    this.log('Buffer overflow, oldest reading dropped');
  }
}
