/* What every driver shares: the request queue, its checks, and the events. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/common/module.h"

/* Time for a few retries, so that one lost answer does not make the screen flicker. */
#define STALE_AFTER (500 * MILLISECOND)

struct driver *driver_open(const struct protocol *protocol, const struct settings *settings,
                           uint32_t nonce, nanos now, struct error *error)
{
    struct driver *driver = mem_alloc(1, protocol->driver_size);

    driver->protocol = protocol;
    driver->nonce = nonce ? nonce : 1;
    driver->now = driver->due = now;
    driver->answer_due = NEVER;
    driver->state.override = 100;
    settings_copy(&driver->settings, settings);
    if (protocol_read_setup(protocol, settings, &driver->line, driver->setup, error) &&
        protocol->open(driver, error))
        return driver;
    driver_close(driver);
    return NULL;
}

/* The queue owns the copies behind a request's const pointers. */
static void release(struct request *request)
{
    union {
        const void *shown;
        void *owned;
    } text = {request->text},
      program = {request->kind == REQUEST_DOWNLOAD ? request->program : NULL};

    if (program.owned)
        program_free(program.owned);
    free(program.owned);
    free(text.owned);
    *request = (struct request){0};
}

static struct request *slot(struct driver *driver, size_t index)
{
    return &driver->queue[(driver->first + index) % QUEUE_SIZE];
}

static void observe(struct driver *driver, struct driver_call call)
{
    call.now = driver->now;
    if (driver->observe)
        driver->observe(driver->observer, &call);
}

static void drop_waiting(struct driver *driver)
{
    while (driver->queued > driver->taken)
        release(slot(driver, --driver->queued));
}

size_t driver_withdraw(struct driver *driver)
{
    size_t count = driver->queued - driver->taken;

    observe(driver, (struct driver_call){.kind = CALL_WITHDRAW});
    drop_waiting(driver);
    return count;
}

static void drop_all(struct driver *driver)
{
    driver->taken = 0;
    drop_waiting(driver);
    driver->state.progress = 0;
}

void driver_close(struct driver *driver)
{
    struct event event;

    if (!driver)
        return;
    if (driver->protocol->close)
        driver->protocol->close(driver);
    drop_all(driver);
    while (driver_next_event(driver, &event))
        event_free(&event);
    free(driver->events);
    buffer_free(&driver->out);
    settings_free(&driver->settings);
    free(driver);
}

/* Before each call of the module, which keeps its own idea of the certainty. */
static void enter_module(struct driver *driver, struct driver_call call, nanos now)
{
    driver->now = now;
    observe(driver, call);
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (driver->doubted & AXIS_BIT(axis))
            driver->state.axes[axis].certainty = driver->believed[axis];
}

static void watch_answers(struct driver *driver)
{
    bool owed = driver->answer_due != NEVER && driver->state.link == LINK_READY;

    driver->state.stale = owed && driver->now >= driver->answer_due + STALE_AFTER;
    if (owed && !driver->state.stale)
        driver->due = MIN_OF(driver->due, driver->answer_due + STALE_AFTER);
}

static void leave_module(struct driver *driver)
{
    driver->due = driver->protocol->tick(driver);
    watch_answers(driver);
    for (int axis = 0; driver->protocol->axes[axis]; axis++) {
        enum certainty *certainty = &driver->state.axes[axis].certainty;
        driver->believed[axis] = *certainty;
        if (driver->doubted & AXIS_BIT(axis))
            *certainty = POSITION_UNKNOWN;
        driver->homed &= *certainty != POSITION_UNKNOWN;
    }
}

void driver_tick(struct driver *driver, nanos now)
{
    enter_module(driver, (struct driver_call){.kind = CALL_TICK}, now);
    leave_module(driver);
}

void driver_receive(struct driver *driver, const uint8_t *bytes, size_t size, nanos now)
{
    enter_module(driver, (struct driver_call){.kind = CALL_RECEIVE, .bytes = bytes, .size = size},
                 now);
    driver->protocol->receive(driver, bytes, size);
    leave_module(driver);
}

void driver_control(struct driver *driver, enum control control, int value, nanos now)
{
    enter_module(driver,
                 (struct driver_call){.kind = CALL_CONTROL, .control = control, .value = value},
                 now);
    if (control == CONTROL_STOP && driver->queued) {
        driver_event(driver, EVENT_CANCELLED);
        drop_all(driver);
    }
    if (control == CONTROL_DOUBT)
        driver->doubted = (unsigned)value & (AXIS_BIT(protocol_axis_count(driver->protocol)) - 1);
    else
        driver->protocol->control(driver, control, value);
    leave_module(driver);
}

bool driver_submit(struct driver *driver, const struct request *request, struct error *error)
{
    if (driver->state.link != LINK_READY && request->kind != REQUEST_SELFTEST)
        return error_set(error, "the machine does not answer; :selftest looks for the cause");
    if (driver->queued == QUEUE_SIZE)
        return error_set(error, "too many requests are waiting");
    if (!driver_check(driver, request, error))
        return false;

    observe(driver, (struct driver_call){.kind = CALL_SUBMIT, .request = request});
    struct request *copy = slot(driver, driver->queued++);
    *copy = *request;
    copy->text = mem_string(request->text ? request->text : "");
    if (request->kind == REQUEST_DOWNLOAD) {
        struct program *program = mem_alloc(1, sizeof *program);
        program_copy(program, request->program);
        copy->program = program;
    }
    driver->due = driver->now;
    return true;
}

bool driver_at_rest(const struct driver *driver)
{
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (driver->state.axes[axis].moving || driver->state.axes[axis].running)
            return false;
    return !driver->queued && !driver->state.busy;
}

nanos driver_travel_time(const struct driver *driver, const int32_t *from, const int32_t *to)
{
    const struct protocol *protocol = driver->protocol;
    nanos x = protocol->move_time(driver, 0, abs(to[0] - from[0]));
    nanos y = protocol->move_time(driver, 1, abs(to[1] - from[1]));

    return protocol->abilities & AXES_TOGETHER ? MAX_OF(x, y) : x + y;
}

const struct request *driver_request(const struct driver *driver, size_t index)
{
    return index < driver->queued ? &driver->queue[(driver->first + index) % QUEUE_SIZE] : NULL;
}

const struct request *driver_waiting(const struct driver *driver)
{
    return driver_request(driver, driver->taken);
}

const struct request *driver_take(struct driver *driver)
{
    const struct request *request = driver_waiting(driver);

    driver->taken += request != NULL;
    return request;
}

void driver_done(struct driver *driver)
{
    if (!driver->queued)
        return;
    if (slot(driver, 0)->kind == REQUEST_DECLARE)
        driver->doubted &= ~slot(driver, 0)->axes;
    driver_event(driver, EVENT_DONE);
    release(slot(driver, 0));
    driver->first = (driver->first + 1) % QUEUE_SIZE;
    driver->queued--;
    driver->taken -= driver->taken > 0;
    driver->state.progress = 0;
}

void driver_fail(struct driver *driver, const char *format, ...)
{
    struct event *event = driver_event(driver, EVENT_FAILED);

    FORMAT_INTO(event->message.text, format);
    text_defang(event->message.text);
    drop_all(driver);
}

void driver_lose(struct driver *driver, const char *format, ...)
{
    struct error cause;

    if (driver->state.link == LINK_READY && (!driver_at_rest(driver) || driver->state.tool)) {
        buffer_clear(&driver->out);
        buffer_add(&driver->out, driver->protocol->panic.bytes, driver->protocol->panic.size);
    }
    FORMAT_INTO(cause.text, format);
    driver_fail(driver, "%s", cause.text);
    driver->state.link = LINK_LOST;
}

void driver_expect(struct driver *driver, nanos time)
{
    if (driver->answer_due == NEVER)
        driver->answer_due = driver->now + time;
}

void driver_answered(struct driver *driver)
{
    driver->answer_due = NEVER;
}

struct event *driver_event(struct driver *driver, enum event_kind kind)
{
    driver->events = mem_grow(driver->events, &driver->event_capacity, driver->event_count + 1,
                              sizeof *driver->events);
    struct event *event = &driver->events[driver->event_count++];
    *event = (struct event){.kind = kind, .tag = driver->queued ? slot(driver, 0)->tag : 0};
    return event;
}

void driver_say(struct driver *driver, enum event_kind kind, const char *format, ...)
{
    struct event *event = driver_event(driver, kind);

    FORMAT_INTO(event->message.text, format);
    text_defang(event->message.text);
}

bool driver_next_event(struct driver *driver, struct event *event)
{
    if (driver->event_first == driver->event_count) {
        driver->event_first = driver->event_count = 0;
        return false;
    }
    *event = driver->events[driver->event_first++];
    return true;
}

void event_free(struct event *event)
{
    buffer_free(&event->bytes);
    program_free(&event->program);
}

void driver_set_field(struct driver *driver, size_t index, bool active, const char *format, ...)
{
    struct field_value *field = &driver->state.fields[index];

    FORMAT_INTO(field->text, format);
    text_defang(field->text);
    field->active = active;
    field->estimated = driver->protocol->abilities & NO_REPLIES;
}

void driver_set_certainty(struct driver *driver, enum certainty certainty)
{
    for (int axis = 0; axis < protocol_axis_count(driver->protocol); axis++)
        driver->state.axes[axis].certainty = certainty;
}

void driver_set_homed(struct driver *driver)
{
    driver->doubted = 0;
    driver->homed = true;
}

void driver_set_origin(struct driver *driver, const struct request *request)
{
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (request->axes & AXIS_BIT(axis))
            driver->state.axes[axis].origin = request->target[axis];
}
