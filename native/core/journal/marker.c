#include "core/journal/marker.h"

#include <errno.h>

#include <cistern/port.h>

#include "core/journal/allocate.h"
#include "core/util.h"

#define FLAG_OPENS 1U
#define FLAG_HIGH  2U

static void put_state(struct writer *out, const struct stream *stream)
{
	uint32_t at = 0;

	put_varint(out, journal.anchored ? zigzag(journal.anchor) + 1 : 0);
	for (int why = CISTERN_DISCARDED; why < CISTERN_DEPARTURES; why++) {
		put_varint(out, stream->departed[why]);
	}
	put_byte(out, (uint8_t)stream->pending.count);
	for (size_t i = 0; i < stream->pending.count; i++) {
		struct span span = stream->pending.at[i];

		put_varint(out, span.from - at);
		put_varint(out, span.to - span.from);
		at = span.to;
	}
	/* Last, and only as many as fit: a page that is left out is found bad once more. */
	for (size_t i = 0; i < journal.retired_count && out->length + 5 <= out->size; i++) {
		put_varint(out, journal.retired[i]);
	}
}

static void take_state(struct reader *in, struct stream *stream)
{
	uint64_t anchor = take_varint(in);
	struct span span = {0};

	if (anchor != 0) {
		journal.anchored = true;
		journal.anchor = plausible_time(unzigzag(anchor - 1));
	}
	for (int why = CISTERN_DISCARDED; why < CISTERN_DEPARTURES; why++) {
		stream->departed[why] = (uint32_t)take_varint(in);
	}
	stream->pending.count = 0;
	for (size_t count = take_byte(in); count > 0; count--) {
		span.from = span.to + (uint32_t)take_varint(in);
		span.to = span.from + (uint32_t)take_varint(in);
		spans_append(&stream->pending,
			     (struct span){span.from, LESSER(span.to, stream->next_index)});
	}
	while (in->at < in->size) {
		allocate_retire((uint32_t)take_varint(in));
	}
}

void marker_compose(struct record *record, const struct stream *stream, bool opens)
{
	struct writer out = {.data = record_body(record), .size = RECORD_BODY_MAX};

	put_byte(&out,
		 (opens ? FLAG_OPENS : 0) | (stream->priority == CISTERN_HIGH ? FLAG_HIGH : 0));
	put_u32(&out, stream->sum.start);
	put_u32(&out, stream->sum.end);
	put_u32(&out, stream->sum.crc);
	put_u32(&out, stream->next_index);
	if (opens) {
		put_byte(&out, (uint8_t)journal.schema->channel_count);
		put_varint(&out, journal.now.boot);
		put_byte(&out, journal.now.kind);
		put_varint(&out, zigzag(journal.now.epoch));
		put_varint(&out, (uint64_t)cistern_port_uptime());
		put_state(&out, stream);
	}
	record->is_marker = true;
	record->length = out.length;
}

bool marker_find(const struct page *page, uint32_t offset, struct marker *marker,
		 struct stream *restore)
{
	struct record record;
	uint32_t size = record_find_marker(page, &offset, &record);

	if (size == 0) {
		return false;
	}

	struct reader in = {.data = record_body(&record), .size = record.length};
	uint8_t flags = take_byte(&in);

	marker->offset = offset;
	marker->records = offset + size;
	marker->opens = flags & FLAG_OPENS;
	marker->priority = (flags & FLAG_HIGH) ? CISTERN_HIGH : CISTERN_NORMAL;
	marker->ended.start = take_u32(&in);
	marker->ended.end = take_u32(&in);
	marker->ended.crc = take_u32(&in);
	marker->index = take_u32(&in);
	marker->channel_count = take_byte(&in);
	marker->time.boot = (uint32_t)take_varint(&in);

	uint8_t kind = take_byte(&in);

	marker->time.kind = LESSER(kind, EPOCH_EXACT);
	marker->time.epoch = plausible_time(unzigzag(take_varint(&in)));
	marker->uptime = plausible_time((int64_t)take_varint(&in));

	if (marker->channel_count > CONFIG_CISTERN_MAX_CHANNELS) {
		journal.error = -E2BIG;
		return false;
	}
	if (restore != NULL && marker->opens) {
		restore->next_index = marker->index;
		take_state(&in, restore);
	}
	return true;
}
