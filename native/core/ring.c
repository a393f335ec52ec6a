/*
 * Slots are linked in order of arrival instead of being indexed modulo the capacity, because
 * readings also leave from the middle: by priority, newest first, or as the one bad reading.
 */
#include "core/ring.h"

#include <string.h>

#include "core/account.h"
#include "core/log.h"
#include "core/util.h"

#define NONE         UINT16_MAX
#define MAX_CAPACITY GREATER(128, CONFIG_DATA_BUFFER_SIZE)

struct slot {
	/* 0 while the slot is free. */
	uint32_t ticket;
	uint16_t previous;
	uint16_t next;
	struct reading_id id;
	uint32_t time_low;
	int16_t time_high;
	uint8_t time_base;
	uint8_t priority : 1;
	uint8_t place : 2;
	uint32_t present;
	int32_t values[];
};

#define SLOT_WORDS(channels) (sizeof(struct slot) / sizeof(uint32_t) + (channels))

/* One slot more than the capacity: the spare that data_buffer_add() describes. */
static uint32_t storage[(CONFIG_DATA_BUFFER_SIZE + 1) * SLOT_WORDS(CONFIG_CISTERN_MAX_CHANNELS)];

static struct {
	struct ring_state state;
	size_t channels;
	uint32_t last_ticket;
	uint16_t oldest;
	uint16_t newest;
	/* The next victim of overflow. It only moves forward, which keeps an add O(1). */
	uint16_t oldest_normal;
	uint16_t free;
	uint16_t kind_count[2 * RING_PLACES];
} ring = {.oldest = NONE, .newest = NONE, .oldest_normal = NONE, .free = NONE};

static struct slot *slot_at(uint16_t index)
{
	return (struct slot *)&storage[index * SLOT_WORDS(ring.channels)];
}

static unsigned int kind_of(const struct slot *slot)
{
	return slot->priority * RING_PLACES + slot->place;
}

static bool is_of(const struct slot *slot, unsigned int kinds)
{
	return (kinds >> kind_of(slot)) & 1U;
}

static struct ring_handle handle_of(uint16_t index)
{
	return (struct ring_handle){.ticket = slot_at(index)->ticket, .slot = index};
}

static bool is_live(struct ring_handle at)
{
	return at.ticket != 0 && slot_at(at.slot)->ticket == at.ticket;
}

static void find_oldest_normal(uint16_t from)
{
	while (from != NONE && slot_at(from)->priority != CISTERN_NORMAL) {
		from = slot_at(from)->next;
	}
	ring.oldest_normal = from;
}

static struct reading_id unlink_slot(uint16_t index)
{
	struct slot *slot = slot_at(index);

	if (index == ring.oldest_normal) {
		find_oldest_normal(slot->next);
	}
	*(slot->previous == NONE ? &ring.oldest : &slot_at(slot->previous)->next) = slot->next;
	*(slot->next == NONE ? &ring.newest : &slot_at(slot->next)->previous) = slot->previous;
	ring.kind_count[kind_of(slot)]--;
	ring.state.count--;

	slot->ticket = 0;
	slot->next = ring.free;
	ring.free = index;
	return slot->id;
}

static void link_reading(const struct cistern_reading *reading)
{
	uint16_t index = ring.free;
	struct slot *slot = slot_at(index);

	ring.free = slot->next;
	ring.last_ticket = ring.last_ticket == UINT32_MAX ? 1 : ring.last_ticket + 1;
	*slot = (struct slot){
		.ticket = ring.last_ticket,
		.previous = ring.newest,
		.next = NONE,
		.id = reading->id,
		.time_low = (uint32_t)reading->time,
		.time_high = (int16_t)(reading->time >> 32),
		.time_base = reading->time_base,
		.priority = reading->priority == CISTERN_HIGH,
		.place = RING_UNPLACED,
		.present = reading->present & channel_mask(ring.channels),
	};
	memcpy(slot->values, reading->values, ring.channels * sizeof(int32_t));

	*(ring.newest == NONE ? &ring.oldest : &slot_at(ring.newest)->next) = index;
	ring.newest = index;
	if (ring.oldest_normal == NONE) {
		find_oldest_normal(index);
	}
	ring.kind_count[kind_of(slot)]++;
	ring.state.count++;
	cistern_account.added++;
}

static void copy_out(const struct slot *slot, struct cistern_reading *reading)
{
	memset(reading, 0, sizeof(*reading));
	reading->id = slot->id;
	reading->time = slot->time_high * (INT64_C(1) << 32) + slot->time_low;
	reading->time_base = slot->time_base;
	reading->priority = slot->priority;
	reading->present = slot->present;
	memcpy(reading->values, slot->values, ring.channels * sizeof(int32_t));
}

static struct reading_id drop_one(void)
{
	cistern_account.departed[CISTERN_DROPPED]++;
	return unlink_slot(ring.oldest_normal != NONE ? ring.oldest_normal : ring.oldest);
}

static void announce_drop(struct reading_id id)
{
	log_warning("Buffer overflow, oldest reading dropped");
	account_announce(id, CISTERN_DROPPED);
}

void ring_init(size_t channels)
{
	size_t slots = LESSER(COUNT_OF(storage) / SLOT_WORDS(channels), MAX_CAPACITY + 1);

	cistern_port_lock();
	memset(&ring, 0, sizeof(ring));
	memset(&cistern_account, 0, sizeof(cistern_account));
	ring.channels = channels;
	ring.state.capacity = CONFIG_DATA_BUFFER_SIZE;
	ring.state.max_capacity = slots - 1;
	ring.oldest = NONE;
	ring.newest = NONE;
	ring.oldest_normal = NONE;
	for (size_t i = 0; i < slots; i++) {
		*slot_at(i) = (struct slot){.next = i + 1 < slots ? i + 1 : NONE};
	}
	cistern_port_unlock();
}

void ring_add(struct cistern_reading *reading, uint32_t *next_seq)
{
	struct reading_id dropped = {0};

	cistern_port_lock();
	if (next_seq != NULL) {
		reading->id.seq = (*next_seq)++;
	}

	/* The spare slot may be in use already, by a high reading that displaced a normal one. */
	size_t spare = ring.oldest_normal == NONE && reading->priority == CISTERN_NORMAL;
	bool overflows = ring.state.count >= ring.state.capacity + spare;

	if (overflows) {
		dropped = drop_one();
	}
	link_reading(reading);
	cistern_port_unlock();

	if (overflows) {
		announce_drop(dropped);
	}
}

bool ring_next(struct ring_handle *at, unsigned int kinds, struct cistern_reading *reading)
{
	cistern_port_lock();
	uint16_t index = is_live(*at) ? slot_at(at->slot)->next : ring.oldest;

	while (index != NONE &&
	       !(is_of(slot_at(index), kinds) && ring_is_after(handle_of(index), *at))) {
		index = slot_at(index)->next;
	}
	if (index != NONE) {
		*at = handle_of(index);
		copy_out(slot_at(index), reading);
	}
	cistern_port_unlock();
	return index != NONE;
}

struct ring_handle ring_before_newest(unsigned int kinds, size_t count)
{
	cistern_port_lock();
	uint16_t index = ring.newest;

	while (index != NONE && count > 0) {
		count -= is_of(slot_at(index), kinds);
		index = slot_at(index)->previous;
	}

	struct ring_handle at = {0};

	if (index != NONE) {
		at = handle_of(index);
	}
	cistern_port_unlock();
	return at;
}

void ring_place(struct ring_handle at, enum cistern_priority priority, enum ring_place place)
{
	struct reading_id dropped = {0};
	bool overflows = false;

	cistern_port_lock();
	if (is_live(at)) {
		struct slot *slot = slot_at(at.slot);

		ring.kind_count[kind_of(slot)]--;
		slot->priority = priority == CISTERN_HIGH;
		slot->place = place;
		ring.kind_count[kind_of(slot)]++;

		if (at.slot == ring.oldest_normal) {
			find_oldest_normal(at.slot);
		} else if (priority == CISTERN_NORMAL &&
			   (ring.oldest_normal == NONE ||
			    ring_is_after(handle_of(ring.oldest_normal), at))) {
			ring.oldest_normal = at.slot;
		}

		overflows = ring.state.count > ring.state.capacity;
		if (overflows) {
			dropped = drop_one();
		}
	}
	cistern_port_unlock();

	if (overflows) {
		announce_drop(dropped);
	}
}

bool ring_remove(struct ring_handle at, enum cistern_departure why)
{
	struct reading_id id = {0};

	cistern_port_lock();
	bool found = is_live(at);

	if (found) {
		id = unlink_slot(at.slot);
		cistern_account.departed[why]++;
	}
	cistern_port_unlock();

	if (found) {
		account_announce(id, why);
	}
	return found;
}

void ring_hand_over(struct ring_handle at)
{
	cistern_port_lock();
	if (is_live(at)) {
		unlink_slot(at.slot);
	}
	cistern_port_unlock();
}

size_t ring_resize(size_t capacity)
{
	cistern_port_lock();
	capacity = GREATER(capacity, GREATER(ring.state.count, RING_MIN_CAPACITY));
	capacity = LESSER(capacity, ring.state.max_capacity);
	ring.state.capacity = capacity;
	cistern_port_unlock();
	return capacity;
}

size_t ring_count(unsigned int kinds)
{
	size_t count = 0;

	cistern_port_lock();
	for (size_t kind = 0; kind < COUNT_OF(ring.kind_count); kind++) {
		count += ((kinds >> kind) & 1U) ? ring.kind_count[kind] : 0;
	}
	cistern_port_unlock();
	return count;
}

struct ring_state ring_state(struct account *totals)
{
	cistern_port_lock();
	struct ring_state state = ring.state;

	if (totals != NULL) {
		*totals = cistern_account;
	}
	cistern_port_unlock();
	return state;
}
