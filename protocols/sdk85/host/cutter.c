/*
 * The link to the cutting program. It is half duplex, and the program takes any packet that comes
 * while it works for a stop. So a packet is sent only to a program that is known to rest, and again
 * only after a poll has shown that it was lost.
 */
#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/host/driver.h"

#define MOST_SETBACKS 8
#define BEATS_BETWEEN_POLLS 5 /* at rest */
#define BEATS_BEFORE_SEARCH 8 /* of silence, when only a poll is unanswered */
#define STOP_BYTES 3
/* No more is given to the port at once, since a stop cannot overtake it. */
#define SENDING_AHEAD (600 * MILLISECOND)

static void send_bytes(struct sdk85 *sdk, const uint8_t *bytes, size_t size)
{
    struct cutter *cutter = &sdk->cutter;

    buffer_add(&sdk->driver.out, bytes, size);
    cutter->sent_at = MAX_OF(cutter->sent_at, sdk->driver.now) +
                      (nanos)size * line_character_time(&sdk->timing.line);
}

static void expect(struct sdk85 *sdk, enum owed owed)
{
    sdk->cutter.owed = owed;
    sdk->cutter.asked_at = sdk->driver.now;
    sdk->cutter.heard_at = sdk->cutter.sent_at;
    sdk->cutter.reader.size = 0;
}

static void send_more(struct sdk85 *sdk)
{
    struct cutter *cutter = &sdk->cutter;
    nanos until = cutter->paced ? sdk->driver.now + SENDING_AHEAD : NEVER;

    for (; cutter->unsent && cutter->sent_at < until; cutter->unsent--)
        send_bytes(sdk, cutter->packet.data + cutter->packet.size - cutter->unsent, 1);
    cutter->heard_at = cutter->sent_at;
}

static void send_packet(struct sdk85 *sdk)
{
    sdk->cutter.unsent = sdk->cutter.packet.size;
    send_more(sdk);
    sdk->cutter.polled = false;
    expect(sdk, OWED_PACKET);
}

static struct buffer *new_packet(struct cutter *cutter)
{
    cutter->sequence = (uint8_t)(cutter->status.sequence + 1);
    buffer_clear(&cutter->packet);
    return &cutter->packet;
}

void cutter_poll(struct sdk85 *sdk)
{
    send_bytes(sdk, &(uint8_t){BYTE_POLL}, 1);
    expect(sdk, OWED_POLL);
}

void cutter_enter(struct sdk85 *sdk, const struct cutter_status *status)
{
    struct cutter *cutter = &sdk->cutter;
    struct machine_state *state = &sdk->driver.state;
    /* A stop may have come while the program was out of reach. */
    bool stop = cutter->stopping && status->outputs & CONTROL_DOWN;

    if (state->boot_id && state->boot_id != status->boot_id)
        driver_fail(&sdk->driver,
                    "the cutting program has been loaded anew, with another position");
    cutter->status = *status;
    cutter->loaded_here |= sdk->phase == PHASE_LOADING;
    cutter->has_settings = sdk->phase == PHASE_LOADING && sdk->loading.way != BY_ENTRY;
    cutter->owed = OWED_NOTHING;
    cutter->stopping = false;
    cutter->heard_at = cutter->sent_at = sdk->driver.now;
    sdk->phase = sdk->left = PHASE_CUTTER;
    sdk->sign_on_due = false;
    sdk->port = (struct table_port){
        .state = PORT_DRIVEN, .untagged = sdk->port.untagged || sdk->port.state == PORT_UNSEEN};
    sdk->loading = (struct loading){0};
    sdk->driver.line = sdk->timing.line;
    buffer_clear(&sdk->recent);
    state->link = LINK_READY;
    text_copy(state->identity, sizeof state->identity, "jogdeck cutting program 1");
    listener_show_status(sdk);
    if (stop)
        cutter_stop(sdk);
}

static void send_settings(struct sdk85 *sdk, const struct cutter_status *status)
{
    struct buffer *packet = new_packet(&sdk->cutter);

    message_set(packet, sdk->cutter.sequence, status, &sdk->timing, &sdk->table);
    send_packet(sdk);
}

bool cutter_declares(struct sdk85 *sdk, const struct request *request)
{
    struct cutter_status status = sdk->cutter.status;
    bool holds = status.known;

    for (int axis = 0; axis < 2; axis++) {
        if (request->axes & AXIS_BIT(axis))
            status.position[axis] = request->target[axis];
        holds = holds && status.position[axis] == sdk->cutter.status.position[axis];
    }
    status.known = true;
    if (!holds)
        send_settings(sdk, &status);
    return holds;
}

void cutter_park(struct sdk85 *sdk)
{
    struct buffer *packet = new_packet(&sdk->cutter);

    message_park(packet, sdk->cutter.sequence);
    send_bytes(sdk, packet->data, packet->size);
    sdk->sign_on_due = true;
    sdk->loading.parked = sdk->cutter.loaded_here;
    /* Polls would keep it from finding the quiet link that it leaves on. */
    nanos sent_at = sdk->cutter.sent_at;
    listener_seek(sdk);
    sdk->driver.line = sdk->timing.line;
    sdk->search.ask_at = sent_at + 2 * sdk->timing.beat;
}

void cutter_finish_request(struct sdk85 *sdk)
{
    const struct request *request = driver_request(&sdk->driver, 0);

    if (request->kind == REQUEST_TOOL && !request->tool.spindle)
        sdk->cutter.knife_down = request->tool.on;
    else if (request->kind == REQUEST_DRILL || request->kind == REQUEST_JOG ||
             (request->kind == REQUEST_SELFTEST && request->selftest.moves))
        sdk->cutter.knife_down = false;
    driver_done(&sdk->driver);
}

void cutter_run(struct sdk85 *sdk)
{
    struct cutter *cutter = &sdk->cutter;
    struct batch *batch = &cutter->batch;
    struct driver *driver = &sdk->driver;

    if (!cutter->has_settings) {
        send_settings(sdk, &cutter->status);
        return;
    }
    if (!batch_plan(batch, driver, &sdk->table, &sdk->timing, &cutter->status, cutter->dwelt,
                    cutter->knife_down, cutter->knife_settles_at - driver->now)) {
        cutter->knife_down = false;
        driver_fail(driver,
                    "the cutting program's position cannot be right: switch the board off and on");
        return;
    }
    if (!batch->count) {
        cutter_finish_request(sdk);
        return;
    }
    while (driver->taken < batch->requests)
        driver_take(driver);
    cutter->in_batch = true;
    driver->state.tool |= (batch->records[0].control & CONTROL_DOWN) != 0;
    cutter->blips_doubtful = false;
    cutter->blips = 0;
    cutter->reported = 0;
    for (int axis = 0; axis < 2; axis++)
        driver->state.axes[axis].moving = batch->end[axis] != cutter->status.position[axis];

    struct buffer *packet = new_packet(cutter);
    message_run(packet, cutter->sequence, batch->records, batch->count);
    send_packet(sdk);
}

static void send_stop(struct sdk85 *sdk)
{
    send_bytes(sdk, (uint8_t[STOP_BYTES]){BYTE_STOP, BYTE_STOP, BYTE_STOP}, STOP_BYTES);
    sdk->cutter.stop_again_at = sdk->cutter.sent_at + sdk->timing.beat;
}

void cutter_stop(struct sdk85 *sdk)
{
    struct cutter *cutter = &sdk->cutter;

    cutter->stopping = true;
    cutter->knife_down = false;
    cutter->unsent = 0;
    send_stop(sdk);
    if (cutter->owed == OWED_NOTHING && sdk->phase == PHASE_CUTTER)
        expect(sdk, OWED_POLL);
}

static void report_finished(struct sdk85 *sdk, size_t records)
{
    struct cutter *cutter = &sdk->cutter;
    size_t finished = cutter->batch.finishes[MIN_OF(records, cutter->batch.count)];

    /* A stop has dropped the batch's requests, and those that wait now are others. */
    for (; cutter->reported < finished && sdk->driver.taken; cutter->reported++) {
        cutter->setbacks = 0;
        cutter_finish_request(sdk);
    }
}

static void hear_blip(struct sdk85 *sdk)
{
    struct cutter *cutter = &sdk->cutter;
    struct machine_state *state = &sdk->driver.state;
    int32_t position[2] = {cutter->status.position[0], cutter->status.position[1]};

    cutter->heard_at = cutter->sent_at = sdk->driver.now;
    send_bytes(sdk, &(uint8_t){BYTE_ALIVE}, 1);
    if (cutter->blips_doubtful)
        return;

    int64_t steps = ++cutter->blips * sdk->timing.blip_steps;
    size_t index = batch_follow(&cutter->batch, &sdk->table, steps, position);
    if (index < cutter->batch.count)
        state->tool = cutter->batch.records[index].control & CONTROL_DOWN;
    for (int axis = 0; axis < 2; axis++)
        state->axes[axis].position = position[axis];
    if (cutter->status.known)
        driver_set_certainty(&sdk->driver, POSITION_ESTIMATED);
    /* Blips have no checksum: allow for one that was doubled, and leave the end to the status. */
    index = batch_follow(&cutter->batch, &sdk->table, steps - sdk->timing.blip_steps, position);
    report_finished(sdk, MIN_OF(index, cutter->batch.count - 1));
}

static bool may_try_again(struct sdk85 *sdk, const char *cause)
{
    if (++sdk->cutter.setbacks < MOST_SETBACKS) {
        sdk->driver.state.retries++;
        return true;
    }
    sdk->cutter.setbacks = 0;
    sdk->cutter.knife_down = false;
    driver_fail(&sdk->driver, "%s again and again: check the link, or set [table] baud lower",
                cause);
    return false;
}

/* A hole that may be half made is not made again unasked. */
static bool was_stopped_in_a_hole(const struct sdk85 *sdk)
{
    const struct request *request = driver_request(&sdk->driver, 0);
    const struct cutter_status *status = &sdk->cutter.status;

    return status->result == RESULT_STOPPED && request->kind == REQUEST_DRILL &&
           status->position[0] == request->target[0] && status->position[1] == request->target[1];
}

/* After an early end the rest is planned anew, from where the table stands. */
static void end_batch(struct sdk85 *sdk, bool ran)
{
    struct cutter *cutter = &sdk->cutter;
    struct driver *driver = &sdk->driver;
    const struct cutter_status *status = &cutter->status;
    const struct request *oldest = driver_request(driver, 0);
    bool whole = ran && status->finished == cutter->batch.count;

    cutter->in_batch = false;
    if (whole && (status->position[0] != cutter->batch.end[0] ||
                  status->position[1] != cutter->batch.end[1])) {
        driver_fail(driver, "the table ran past its position: raise [table] slowdown");
        cutter_stop(sdk);
    }
    if (!driver->taken)
        return;
    if (oldest->kind == REQUEST_JOG && !cutter->batch.settles)
        cutter_finish_request(sdk);
    else if (ran)
        report_finished(sdk, status->finished);
    cutter->dwelt = whole ? cutter->batch.dwelt : 0;
    driver->taken = MIN_OF(driver->taken, 1);
    if (!whole && ran && driver->taken && was_stopped_in_a_hole(sdk)) {
        cutter->knife_down = false;
        driver_fail(driver, "noise on the link lifted the drill early: check the cable");
    }
    if (!whole && driver->taken && may_try_again(sdk, "the table has stopped by itself") &&
        status->result == RESULT_ALONE)
        driver_say(driver, EVENT_NOTICE, "the table paused, because it did not hear the host");
}

static void report_fault(struct sdk85 *sdk, enum cutter_result result)
{
    sdk->cutter.knife_down = false;
    if (result == RESULT_JAMMED)
        driver_fail(&sdk->driver, "the knife did not reach its end: check its motor and contacts");
    else
        driver_fail(&sdk->driver, "the master motor makes no steps: are the translators on?");
}

/* A knife that goes down for a hole does not count: the hole's dwell includes its wait. */
static bool knife_has_moved(const struct cutter *cutter, const struct cutter_status *status)
{
    uint8_t was = cutter->status.outputs;

    if (status->outputs & CONTROL_DOWN)
        return !(was & CONTROL_DOWN) && !(cutter->in_batch && cutter->batch.dwelt);
    for (size_t i = 0; cutter->in_batch && i < cutter->batch.count; i++)
        was |= cutter->batch.records[i].control;
    return was & CONTROL_DOWN;
}

static void hear_status(struct sdk85 *sdk, const struct cutter_status *status)
{
    struct cutter *cutter = &sdk->cutter;
    bool awaited = cutter->owed == OWED_PACKET, arrived = status->sequence == cutter->sequence;
    bool fault = status->result >= RESULT_JAMMED && (awaited ? arrived : cutter->stopping);

    cutter->heard_at = sdk->driver.now;
    if (awaited && !arrived && !cutter->polled)
        return; /* it is older than the packet */
    if (cutter->in_batch && cutter->batch.settles && arrived && status->finished)
        cutter->knife_settles_at = sdk->driver.now + cutter->batch.unsettled;
    else if (knife_has_moved(cutter, status))
        cutter->knife_settles_at = cutter->status_began_at + sdk->driver.tool_time;
    cutter->sent_at = sdk->driver.now;
    cutter->status = *status;
    cutter->owed = OWED_NOTHING;
    if (!cutter->in_batch)
        sdk->driver.state.round_trip = sdk->driver.now - cutter->asked_at;
    if (awaited && !arrived && !cutter->stopping && may_try_again(sdk, "a packet was lost")) {
        send_packet(sdk);
        return;
    }
    listener_show_status(sdk);
    cutter->has_settings |= awaited && arrived && !cutter->in_batch;
    if (fault)
        report_fault(sdk, status->result);
    if (cutter->stopping && !fault && status->outputs & CONTROL_DOWN)
        expect(sdk, OWED_POLL);
    else
        cutter->stopping = false;
    if (cutter->in_batch)
        end_batch(sdk, arrived);
}

void cutter_hear(struct sdk85 *sdk, uint8_t byte)
{
    struct cutter *cutter = &sdk->cutter;
    struct cutter_status status;
    enum heard heard = status_read(&cutter->reader, byte, &status);

    if (cutter->reader.size == 1)
        cutter->status_began_at = sdk->driver.now;
    if (heard == HEARD_STATUS)
        cutter->paced = sdk->driver.now - cutter->status_began_at >
                        STATUS_SIZE * 2 / 3 * line_character_time(&sdk->timing.line);
    if (heard == HEARD_STATUS && sdk->phase == PHASE_LOADING) {
        cutter_enter(sdk, &status);
    } else if (heard == HEARD_STATUS) {
        hear_status(sdk, &status);
    } else if (heard == HEARD_BLIP && cutter->in_batch) {
        hear_blip(sdk);
    } else {
        sdk->driver.state.errors += heard == HEARD_NOISE && !cutter->blips_doubtful;
        cutter->blips_doubtful = true;
    }
}

static void give_up(struct sdk85 *sdk)
{
    nanos heard_at = sdk->cutter.heard_at;

    if (sdk->cutter.in_batch) {
        if (sdk->cutter.status.known)
            driver_set_certainty(&sdk->driver, POSITION_ESTIMATED);
        driver_lose(
            &sdk->driver, "no answer from the cutting program: %s",
            sdk->cutter.blips_doubtful
                ? "only garbled bytes, as from a board that was reset"
                : "check the link. The table stops by itself when it does not hear the host");
        cutter_stop(sdk);
    }
    listener_seek(sdk);
    sdk->search.give_up_at = MAX_OF(heard_at + SILENCE_LIMIT, sdk->driver.now + 3 * SECOND);
}

/* Asks again each beat. The program takes that for a sign of life while it works. */
static nanos await_status(struct sdk85 *sdk)
{
    struct cutter *cutter = &sdk->cutter;
    nanos now = sdk->driver.now, beat = sdk->timing.beat;
    nanos talking = cutter->reader.size ? sdk->monitor.talk.heard_at + beat / 2 : 0;
    nanos limit = cutter->in_batch || cutter->stopping ? SILENCE_LIMIT : BEATS_BEFORE_SEARCH * beat;
    nanos again =
        MAX_OF(cutter->stopping ? cutter->stop_again_at : cutter->sent_at + beat, talking);

    if (now >= cutter->heard_at + limit && now >= talking) {
        give_up(sdk);
        return now;
    }
    if (now < again)
        return again;
    cutter->reader.size = 0;
    cutter->polled = true;
    if (cutter->stopping)
        send_stop(sdk);
    else
        send_bytes(sdk, &(uint8_t){BYTE_POLL}, 1);
    return cutter->sent_at + beat;
}

/* The table blips by its steps, so not while it waits or works the knife. */
nanos cutter_silence(const struct sdk85 *sdk)
{
    const struct cutter *cutter = &sdk->cutter;
    uint8_t before = cutter->status.outputs;
    nanos silence = 2 * sdk->timing.beat;

    for (size_t i = 0; cutter->in_batch && i < cutter->batch.count; i++) {
        const struct record *record = &cutter->batch.records[i];
        silence += record->control & CONTROL_SPEED ? 0 : record->length * sdk->timing.tick;
        silence += (record->control ^ before) & CONTROL_DOWN ? KNIFE_ALLOWANCE : 0;
        before = record->control;
    }
    return silence;
}

bool cutter_is_free(struct sdk85 *sdk, nanos *due)
{
    struct cutter *cutter = &sdk->cutter;
    nanos listens_at = cutter->heard_at + TURNAROUND_BITS * SECOND / sdk->timing.line.baud;

    if (cutter->owed == OWED_PACKET && cutter->unsent) {
        send_more(sdk);
        *due = cutter->sent_at - SENDING_AHEAD * 3 / 4;
        return false;
    }
    if (cutter->owed != OWED_NOTHING) {
        *due = await_status(sdk);
        return false;
    }
    *due =
        sdk->driver.queued ? listens_at : cutter->heard_at + BEATS_BETWEEN_POLLS * sdk->timing.beat;
    return sdk->driver.now >= *due;
}
