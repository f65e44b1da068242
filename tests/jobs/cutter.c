#include "tests/jobs/cutter.h"

#include <string.h>

#include "base/mem.h"
#include "protocols/common/module.h"
#include "tests/support/jobs.h"

static bool open_driver(struct driver *driver, struct error *error)
{
    (void)error;
    for (int axis = 0; axis < MAX_AXES; axis++)
        driver->setup[axis] =
            (struct axis_setup){.steps_per_mm = 2000 / MM_PER_INCH, .limited = true, .max = 84000};
    driver->setup[2] =
        (struct axis_setup){.steps_per_mm = 100, .limited = true, .min = -10000, .max = 10000};
    driver->state.link = LINK_READY;
    driver->state.boot_id = 7;
    if (driver->protocol->abilities & CAN_STREAM) {
        driver->state.offsets.system_count = 6;
        strcpy(driver->state.modes, "G20G91");
    }
    driver_set_certainty(driver, POSITION_REPORTED);
    return true;
}

static nanos move_time(const struct driver *driver, int axis, int32_t steps)
{
    (void)driver;
    (void)axis;
    return steps * MILLISECOND;
}

void cutter_open(struct cutter *cutter, enum cutter_kind kind)
{
    static const unsigned extra[] = {0, CAN_ARC, CAN_STREAM};
    static const struct setting presets[] = {{.key = "*.steps_per_mm", .preset = "100"}, {0}};
    struct settings settings = {0};

    *cutter = (struct cutter){0};
    job_log_free(&jobs_log);
    cutter->protocol = (struct protocol){
        .name = "cutter",
        .axes = kind == CUTTER_ROUTER ? "xyz" : "xy",
        .abilities = CAN_MOVE | CAN_CUT | AXES_TOGETHER | extra[kind],
        .line = {9600, 8, 1, 'N'},
        .settings = presets,
        .driver_size = sizeof(struct driver),
        .open = open_driver,
        .move_time = move_time,
    };
    protocol_declare_settings(&cutter->protocol, &settings);
    cutter->driver = driver_open(&cutter->protocol, &settings, 1, 0, &cutter->error);
    settings_free(&settings);
    if (!cutter->driver)
        abort();
}

void cutter_close(struct cutter *cutter)
{
    job_close(cutter->job);
    driver_close(cutter->driver);
    buffer_free(&cutter->done);
}

void cutter_log(struct cutter *cutter, const char *entry)
{

    (void)cutter;
    job_log_add_text(&jobs_log, "", entry);
}

static bool adopt(struct cutter *cutter, struct job *job)
{
    cutter->job = job;
    buffer_clear(&cutter->done);
    return job;
}

bool cutter_start(struct cutter *cutter, const char *text, struct cut_options options)
{
    options.name = "part";
    job_close(cutter->job);
    return adopt(cutter, cut_start(cutter->driver, text, &options, &cutter->error));
}

bool cutter_resume(struct cutter *cutter)
{
    return adopt(cutter, jobs_resume(&cut_job, cutter->driver, &cutter->error));
}

static void carry_out(struct cutter *cutter)
{
    const struct request *request = driver_take(cutter->driver);
    struct buffer *done = &cutter->done;

    if (request->kind == REQUEST_MOVE && request->axes == AXIS_BIT(2)) {
        buffer_printf(done, "lift %d", request->target[2]);
    } else if (request->kind == REQUEST_MOVE || request->kind == REQUEST_FEED) {
        const char *name = request->kind == REQUEST_MOVE ? "move"
                           : request->feed.flows         ? "flow"
                                                         : "feed";
        buffer_printf(done, "%s %d %d", name, request->target[0], request->target[1]);
        if (request->kind == REQUEST_FEED && request->feed.arc != ARC_NONE)
            buffer_printf(done, " %s about %.0f %.0f",
                          request->feed.arc == ARC_CLOCKWISE ? "cw" : "ccw",
                          request->feed.centre[0], request->feed.centre[1]);
        for (int axis = 0; axis < 2; axis++)
            cutter->driver->state.axes[axis].position = request->target[axis];
    } else if (request->kind == REQUEST_TOOL) {
        buffer_add_text(done, request->tool.spindle ? "clear" : request->tool.on ? "down" : "up");
    } else if (request->kind == REQUEST_DWELL) {
        buffer_printf(done, "dwell %g", clock_seconds(request->dwell.time));
    } else {
        buffer_add_text(done, request->text);
    }
    buffer_add_byte(done, '\n');
    driver_done(cutter->driver);
}

static void pass_events(struct cutter *cutter)
{
    for (struct event event; driver_next_event(cutter->driver, &event); event_free(&event))
        if (cutter->job)
            job_hear(cutter->job, &event);
}

void cutter_run(struct cutter *cutter, size_t count)
{
    pass_events(cutter);
    for (job_step(cutter->job); count-- && cutter->driver->queued; job_step(cutter->job)) {
        carry_out(cutter);
        pass_events(cutter);
    }
}

void cutter_lose_host(struct cutter *cutter, size_t count)
{
    job_close(cutter->job);
    cutter->job = NULL;
    while (count-- && cutter->driver->queued)
        carry_out(cutter);
    driver_withdraw(cutter->driver);
    pass_events(cutter);
    job_log_head(&jobs_log, job_head_of(cutter->driver));
}
