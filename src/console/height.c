/*
 * The origin of z beside an interrupted job. It is the user's to set anew, as for another bit, so a
 * job does not bring its own back. But it must not go on from one that nobody meant.
 */
#include <math.h>

#include "console/inner.h"
#include "console/interruption.h"

#define Z 2

static int32_t origin_of_z(const struct console *console)
{
    return console_driver(console)->state.axes[Z].origin;
}

void height_watch(struct console *console)
{
    console->interruption.height = (struct height_watch){.first = origin_of_z(console)};
}

/* By :zero, by homing, or by a probe or a typed line, which show only in the origin. */
static bool is_set(const struct console *console)
{
    const struct height_watch *watch = &console->interruption.height;

    return watch->zeroed || console_driver(console)->homed || origin_of_z(console) != watch->first;
}

static void append(const struct saved_job *saved, struct saved_height height)
{
    struct journal journal = {0};
    struct error unused; /* :resume then says where z counts from, or asks for it again */

    saved_job_add_height(&journal, height);
    saved_job_append(saved, &journal, &unused);
}

void height_follow(struct console *console, const struct request *request)
{
    struct saved_job saved = {0};
    struct error unused;

    if (request->kind != REQUEST_ORIGIN || !(request->axes & AXIS_BIT(Z)))
        return;
    console->interruption.height.zeroed = true;
    if (!console->journal.open && saved_job_find(console, &saved, &unused) &&
        saved_job_has_count(console, &saved)) {
        struct saved_height height = {.state = HEIGHT_KNOWN};
        if (request->axes & PLANE_AXES && saved.height.state != HEIGHT_LOST)
            height = (struct saved_height){HEIGHT_SWEPT, request->target[Z],
                                           height_before_sweep(console, &saved)};
        append(&saved, height);
    }
    saved_job_free(&saved);
}

int32_t height_before_sweep(const struct console *console, const struct saved_job *saved)
{
    bool swept = saved->height.state == HEIGHT_SWEPT && saved->height.to == origin_of_z(console);

    return swept ? saved->height.from : origin_of_z(console);
}

void height_note_loss(const struct console *console, struct journal *journal)
{
    if (protocol_axis_count(console->machine.protocol) > Z)
        saved_job_add_height(
            journal, (struct saved_height){.state = is_set(console) ? HEIGHT_KNOWN : HEIGHT_LOST});
}

void height_tend(struct console *console)
{
    struct height_watch *watch = &console->interruption.height;
    struct saved_job saved = {0};
    struct error unused;

    if (watch->noted || console->journal.open || !is_set(console))
        return;
    watch->noted = true;
    if (saved_job_find(console, &saved, &unused) && saved_job_has_count(console, &saved) &&
        saved.height.state == HEIGHT_LOST)
        append(&saved, (struct saved_height){.state = HEIGHT_KNOWN});
    saved_job_free(&saved);
}

bool height_check(const struct console *console, const struct saved_job *saved, struct error *error)
{
    return is_set(console) ||
           (saved_job_has_count(console, saved) && saved->height.state != HEIGHT_LOST) ||
           error_set(error,
                     "the reset has lost z too: set its origin, as by :zero z, then :resume");
}

void height_tell(struct console *console, const struct saved_job *saved)
{
    double by = ((double)origin_of_z(console) - saved->origin[Z]) /
                console_driver(console)->setup[Z].steps_per_mm;

    if (by != 0 && saved_job_has_count(console, saved) && saved->height.state != HEIGHT_LOST &&
        !saved->height_refound)
        console_say(console, MESSAGE_NOTICE,
                    "z counts from its present origin, %.3f mm %s than before", fabs(by),
                    by > 0 ? "higher" : "lower");
}
