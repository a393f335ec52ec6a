/*
 * A reply is written over its request, in the editor's spare space. So each handler takes all that
 * it needs from the request before it writes.
 */
#include "script/console/requests.h"

#include <stdio.h>
#include <string.h>

#include <cistern/port_console.h>

#include "core/probe.h"
#include "core/util.h"
#include "script/binding.h"
#include "script/bundles/transfer.h"
#include "script/console/dump.h"
#include "script/console/editor.h"
#include "script/console/evaluate.h"
#include "script/console/frames.h"
#include "script/console/json.h"
#include "script/console/status.h"
#include "script/loop.h"
#include "script/supervisor.h"

#define PROTOCOL_VERSION 1

/* @return Whether it succeeded. If not, the reply is the cause, as text. */
typedef bool (*handler)(struct reader *request, struct writer *reply);

static bool refuse(struct writer *reply, const char *why)
{
	put_text(reply, why);
	return false;
}

static bool serve_hello(struct reader *request, struct writer *reply)
{
	(void)request;
	put_byte(reply, PROTOCOL_VERSION);
	put_byte(reply, BINDING_VERSION);
	put_u32(reply, probe_boot());
	put_varint(reply, (uint64_t)cistern_port_uptime());
	return true;
}

static bool serve_status(struct reader *request, struct writer *reply)
{
	(void)request;
	status_put(reply, NULL);
	return true;
}

static bool serve_eval(struct reader *request, struct writer *reply)
{
	/* A request that is sent again, because its reply was lost, must not run again. */
	static uint32_t last_nonce;
	uint32_t nonce = take_u32(request);
	enum evaluate_form form = take_byte(request) != 0 ? EVALUATE_DATA : EVALUATE_INSPECT;

	if (!reader_is_sound(request)) {
		return refuse(reply, "the request is cut short");
	}
	if (nonce != 0 && nonce == last_nonce) {
		return refuse(reply, "it was evaluated, but its result was lost on the line");
	}
	last_nonce = nonce;
	return evaluate((struct text){(const char *)request->data + request->at,
				      request->size - request->at},
			form, reply) == 0;
}

static bool serve_config(struct reader *request, struct writer *reply)
{
	const char *why = "";
	int result = 0;

	if (request->at < request->size) {
		const char *key = take_string(request);
		const char *value = take_string(request);

		result = reader_is_sound(request) ? cistern_port_config_set(key, value, &why) : -1;
	}
	if (result < 0) {
		return refuse(reply, why);
	}
	put_byte(reply, (uint8_t)result);
	status_put(reply, "config");
	return true;
}

static bool reply_with_offset(struct writer *reply, const char *problem)
{
	if (problem != NULL) {
		return refuse(reply, problem);
	}
	put_varint(reply, transfer_offset());
	return true;
}

static bool serve_begin(struct reader *request, struct writer *reply)
{
	unsigned int binding = take_byte(request);
	struct slot wanted = {0};
	char problem[80];

	wanted.size = take_u32(request);
	wanted.crc = take_u32(request);
	snprintf(wanted.name, sizeof(wanted.name), "%s", take_string(request));
	if (wanted.name[0] == '\0') {
		return refuse(reply, "a bundle needs a name");
	}
	if (binding > BINDING_VERSION) {
		snprintf(problem, sizeof(problem),
			 "the bundle needs binding version %u; this firmware has %d", binding,
			 BINDING_VERSION);
		return refuse(reply, problem);
	}
	return reply_with_offset(reply, transfer_begin(&wanted));
}

static bool serve_data(struct reader *request, struct writer *reply)
{
	uint32_t offset = (uint32_t)take_varint(request);

	if (!reader_is_sound(request)) {
		return refuse(reply, "the request is cut short");
	}
	return reply_with_offset(reply, transfer_write(offset, request->data + request->at,
						       request->size - request->at));
}

/* It answers from the state that results, so a repeat gets the same answer. */
static bool serve_finish(struct reader *request, struct writer *reply)
{
	uint32_t crc = take_u32(request);

	if (transfer_is_whole()) {
		const char *problem = transfer_finish();

		if (problem != NULL) {
			return refuse(reply, problem);
		}
		supervisor_reload();
		loop_deliver_events();
	}

	const struct policy *policy = supervisor_policy();
	const struct rollback *rollback = &cistern_slots.rollback;

	if (rollback->name[0] != '\0' && rollback->crc == crc) {
		return refuse(reply, rollback->reason);
	}
	if (policy == NULL || policy->source != POLICY_SLOT || policy->crc != crc) {
		return refuse(reply, "the transfer is not complete");
	}
	return true;
}

static const struct {
	char type;
	handler serve;
} handlers[] = {
	{'h', serve_hello}, {'s', serve_status}, {'e', serve_eval},   {'c', serve_config},
	{'b', serve_begin}, {'d', serve_data},   {'f', serve_finish}, {'r', dump_serve},
};

void requests_serve(struct reader request)
{
	uint8_t type = take_byte(&request);
	uint8_t id = take_byte(&request);
	struct writer reply = editor_spare();
	size_t i = 0;

	while (i < COUNT_OF(handlers) && handlers[i].type != type) {
		i++;
	}

	bool ok = i < COUNT_OF(handlers)
			  ? handlers[i].serve(&request, &reply)
			  : refuse(&reply, "this firmware does not know the request");

	/* In upper case, so that a line that echoes is not taken for a probe. */
	frames_send((const uint8_t[]){type & ~0x20U, id, !ok}, reply.data,
		    LESSER(reply.length, reply.size));
	evaluate_afterwards();
}
