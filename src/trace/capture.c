#include "trace/capture.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define BEFORE_TRIGGER (10 * MILLISECOND)

static bool times_edges(const struct driver *driver)
{
    const struct workbench_type *bench = driver->protocol->workbench;

    return bench && bench->capture_state && bench->capture_state(driver) != CAPTURE_ABSENT;
}

static void add_names(struct vcd *vcd, const struct pin *pin)
{
    for (; pin && pin->name && vcd->count < MOST_PINS; pin++)
        vcd->names[vcd->count++] = pin->name;
}

static struct vcd list_pins(const struct driver *driver)
{
    struct vcd vcd = {0};

    add_names(&vcd, driver->protocol->pins);
    if (times_edges(driver))
        add_names(&vcd, driver->protocol->workbench->more_pins);
    return vcd;
}

int capture_find_pin(const struct driver *driver, const char *name)
{
    struct vcd vcd = list_pins(driver);

    for (int pin = 0; pin < vcd.count; pin++)
        if (text_spells(name, vcd.names[pin]))
            return pin;
    return -1;
}

static void write_text(struct capture *capture, struct buffer *text)
{
    if (capture->spool && text->size)
        spool_add(capture->spool, capture->fd, text->data, text->size);
    buffer_free(text);
}

void capture_begin(struct capture *capture, const struct driver *driver, int fd, int trigger,
                   bool level)
{
    unsigned long serial = capture->serial + 1;
    struct buffer text = {0};

    capture_free(capture);
    *capture = (struct capture){.recording = true,
                                .is_timed = times_edges(driver),
                                .machine = driver->protocol->name,
                                .nonce = driver->nonce,
                                .vcd = list_pins(driver),
                                .trigger = trigger,
                                .trigger_level = level,
                                .triggered_at = NEVER,
                                .serial = serial,
                                .spool = fd >= 0 ? spool_open() : NULL,
                                .fd = fd};
    vcd_add_header(&capture->vcd, capture->machine, &text);
    write_text(capture, &text);
}

size_t capture_find(const struct capture *capture, nanos time)
{
    size_t low = 0, high = capture->count;

    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(capture->samples[middle].time <= time ? &low : &high) = middle;
    }
    return low;
}

static void drop_oldest(struct capture *capture, size_t count)
{
    if (!capture->samples || !count)
        return;
    capture->count -= count;
    memmove(capture->samples, capture->samples + count, capture->count * sizeof *capture->samples);
}

/* Counts the sample at `index`, and writes it. */
static void record(struct capture *capture, size_t index, struct buffer *text)
{
    const struct pin_sample *sample = &capture->samples[index], *last = sample - (index > 0);

    capture->edges += (unsigned long)__builtin_popcountll((last->high ^ sample->high) &
                                                          last->known & sample->known);
    capture->gaps += last->known && !sample->known;
    if (capture->spool)
        vcd_add_sample(&capture->vcd, sample, text);
}

/* While it waits, only the moments before the edge are worth keeping. */
static void await_trigger(struct capture *capture, struct buffer *text)
{
    const struct pin_sample *sample = &capture->samples[capture->count - 1],
                            *last = sample - (capture->count > 1);
    uint64_t pin = (uint64_t)1 << capture->trigger;
    bool fires = (last->high ^ sample->high) & last->known & sample->known & pin &&
                 !!(sample->high & pin) == capture->trigger_level;
    nanos now = sample->time;

    drop_oldest(capture, capture_find(capture, now - BEFORE_TRIGGER));
    capture->samples[0].time = MAX_OF(capture->samples[0].time, now - BEFORE_TRIGGER);
    if (!fires)
        return;
    capture->trigger = -1;
    capture->triggered_at = now;
    for (size_t i = 0; i < capture->count; i++)
        record(capture, i, text);
}

static void add(struct capture *capture, const struct pin_sample *sample, struct buffer *text)
{
    const struct pin_sample *last = capture->count ? &capture->samples[capture->count - 1] : NULL;

    capture->latest = sample->time;
    if (last && last->high == sample->high && last->known == sample->known && !*sample->note)
        return;
    if (capture->count == CAPTURE_KEPT)
        drop_oldest(capture, CAPTURE_KEPT / 4);
    capture->samples =
        mem_grow(capture->samples, &capture->capacity, capture->count + 1, sizeof *sample);
    capture->samples[capture->count++] = *sample;
    if (capture->trigger >= 0)
        await_trigger(capture, text);
    else
        record(capture, capture->count - 1, text);
}

bool capture_follow(struct capture *capture, struct driver *driver, nanos now, struct error *error)
{
    const struct machine_state *state = &driver->state;
    uint64_t known = state->link == LINK_READY && !state->stale ? state->pins_known : 0;
    struct pin_sample sample = {now, state->pins & known, known, ""};
    struct buffer text = {0};

    if (!capture->is_timed)
        add(capture, &sample, &text);
    while (capture->is_timed && driver->protocol->workbench->next_sample(driver, &sample))
        add(capture, &sample, &text);
    if (!text.size)
        return true;
    write_text(capture, &text);

    int cause = spool_flush(capture->spool, capture->fd);
    return !cause || error_set(error, "cannot write the capture: %s", strerror(cause));
}

void capture_end(struct capture *capture)
{
    struct buffer text = {0};

    if (!capture->recording)
        return;
    capture->recording = false;
    vcd_add_end(&capture->vcd, capture->latest, &text);
    write_text(capture, &text);
    if (capture->spool)
        spool_flush(capture->spool, capture->fd);
}

void capture_close_file(struct capture *capture)
{
    if (capture->spool)
        spool_close(capture->spool, capture->fd);
    capture->spool = NULL;
}

void capture_export(const struct capture *capture, struct buffer *text)
{
    struct vcd vcd = capture->vcd;

    vcd.begun = false;
    vcd.known = 0;
    vcd.notes = (struct buffer){0};
    vcd_add_header(&vcd, capture->machine, text);
    for (size_t i = 0; i < capture->count; i++)
        vcd_add_sample(&vcd, &capture->samples[i], text);
    vcd_add_end(&vcd, capture->latest, text);
}

void capture_free(struct capture *capture)
{
    capture_end(capture);
    if (capture->spool)
        spool_wait(capture->spool, 2 * SECOND);
    capture_close_file(capture);
    free(capture->samples);
    *capture = (struct capture){0};
}
