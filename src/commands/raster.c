/* Measuring at each point of a grid or a list, and saving the rows. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "commands/simulator.h"
#include "formats/heat_svg.h"
#include "formats/holefile.h"
#include "jobs/raster/raster.h"
#include "session/job_host.h"
#include "session/rastering.h"

#define USAGE "X0 Y0 X1 Y1 --pitch LENGTH | --points FILE | save FILE"
#define PULSE_SECONDS "0.1"
#define TIMEOUT_SECONDS "30"
#define LONGEST_TIMEOUT 86400

enum flag { PITCH, POINTS, SETTLE, PULSE, WIDTH, APPROACH, EXEC, TIMEOUT, OUTPUT, SVG, FLAGS };

static const char *const flag_names[FLAGS] = {"--pitch", "--points",   "--settle", "--pulse",
                                              "--width", "--approach", "--exec",   "--timeout",
                                              "-o",      "--svg"};

struct words {
    const char *flags[FLAGS], *corners[4];
    int corner_count;
    struct holefile_options reading;
};

struct plan {
    struct command_task command;
    struct raster_options options;
    struct raster_order order;
    struct record *record;

    char list[PATH_MAX];
    struct holefile_options reading;
    struct holefile_report report;
};

/* ---- The words ---- */

/* Returns how many words it used, 0 for no flag, or -1. */
static int take_flag(struct words *taken, int count, char **words, struct error *error)
{
    size_t length = strcspn(words[0], "=");

    for (int i = 0; i < FLAGS; i++) {
        if (strlen(flag_names[i]) != length || strncmp(words[0], flag_names[i], length) != 0)
            continue;

        const char *value = words[0][length] ? words[0] + length + 1 : count > 1 ? words[1] : "";
        if (!*value || taken->flags[i])
            return error_format(error, "%s takes one value", flag_names[i]), -1;
        if (words[0][length] && strchr("\"'", *value))
            return error_format(error, "put a blank, not =, before a value in quotes"), -1;
        taken->flags[i] = value;
        return words[0][length] ? 1 : 2;
    }
    return holefile_option(&taken->reading, count, words, error);
}

static bool take_words(struct words *taken, int count, char **words, struct error *error)
{
    for (int i = 0, used; i < count; i += used ? used : 1) {
        if ((used = take_flag(taken, count - i, words + i, error)) < 0)
            return false;
        if (!used && text_starts_with(words[i], "--"))
            return error_set(error, ":raster has no flag %.40s", words[i]);
        if (!used && taken->corner_count == 4)
            return error_set(error, "\"%.40s\" is a word too many; a command goes in quotes",
                             words[i]);
        if (!used)
            taken->corners[taken->corner_count++] = words[i];
    }
    if (taken->flags[POINTS] ? taken->corner_count || taken->flags[PITCH]
                             : taken->corner_count < 4 || !taken->flags[PITCH])
        return error_set(error, "usage: :raster " USAGE);
    return !taken->flags[WIDTH] || taken->flags[PULSE] ||
           error_set(error, "--width is that of the pulse: name its pin with --pulse");
}

static const char *value_of(const struct words *taken, enum flag flag, const char *otherwise)
{
    return taken->flags[flag] ? taken->flags[flag] : otherwise;
}

static void take_path(char path[PATH_MAX], const char *word)
{
    const char *home = text_starts_with(word, "~/") ? getenv("HOME") : NULL;

    snprintf(path, PATH_MAX, "%s%s", home ? home : "", word + (home != NULL));
}

static bool read_pulse(const struct protocol *protocol, const struct words *taken,
                       struct raster_options *options, struct error *error)
{
    options->pin = NO_PIN;
    if (!taken->flags[PULSE])
        return true;
    if ((options->pin = sim_find_pin(protocol, taken->flags[PULSE], error)) < 0)
        return false;
    if (!protocol->pins[options->pin].settable)
        return error_set(error, "%s cannot be set from here", protocol->pins[options->pin].name);
    return command_number(value_of(taken, WIDTH, PULSE_SECONDS), 0, RASTER_LONGEST_S,
                          &options->pulse, error);
}

static bool read_pair(const struct session *session, const char *x, const char *y,
                      struct point *pair, struct error *error)
{
    int second = protocol_axis_count(session_protocol(session)) > 1;

    return placing_read_mm(session, 0, x, &pair->x, error) &&
           placing_read_mm(session, second, y, &pair->y, error);
}

static bool read_plan(const struct session *session, const struct words *taken, struct plan *plan,
                      struct error *error)
{
    const char *length = value_of(taken, APPROACH, "0");
    struct raster_order *order = &plan->order;
    struct point approach;

    text_copy(order->command, sizeof order->command, value_of(taken, EXEC, ""));
    take_path(order->table, value_of(taken, OUTPUT, ""));
    take_path(order->picture, value_of(taken, SVG, ""));
    take_path(plan->list, value_of(taken, POINTS, ""));
    plan->reading = taken->reading;
    if ((*order->table &&
         (!strcmp(order->table, plan->list) || !strcmp(order->table, order->picture))) ||
        (*plan->list && !strcmp(order->picture, plan->list)))
        return error_set(error, "--points, -o and --svg each need a file of their own");
    if (!raster_order_begin(order, error) || !file_is_free(order->table, STDOUT_FILENO, error) ||
        !read_pair(session, length, length, &approach, error))
        return false;
    plan->options =
        (struct raster_options){.order = order->number, .approach = {approach.x, approach.y}};
    return read_pulse(session_protocol(session), taken, &plan->options, error) &&
           command_number(value_of(taken, SETTLE, "0"), 0, RASTER_LONGEST_S, &plan->options.settle,
                          error) &&
           command_number(value_of(taken, TIMEOUT, TIMEOUT_SECONDS), 0.01, LONGEST_TIMEOUT,
                          &order->timeout, error);
}

/* ---- Starting ---- */

static bool start(struct session *session, struct command_task *task, struct error *error)
{
    struct plan *plan = (struct plan *)task;
    struct record *record = plan->record;

    for (size_t i = 0; i < plan->report.warning_count; i++)
        session_say(session, MESSAGE_NOTICE, "warning: %s", plan->report.warnings[i]);
    plan->record = NULL;
    rastering_take_order(session, &plan->order);
    return job_host_start(session, record, false, error);
}

static bool read_list(struct task *task)
{
    struct plan *plan = (struct plan *)task;
    struct holes points = {0};

    plan->reading.meter = &task->meter;
    plan->reading.sizes_optional = true;

    bool ok = holefile_read(plan->list, &plan->reading, &points, &plan->report, &task->error) &&
              (points.count || error_set(&task->error, "%s has no points", plan->list));
    if (ok)
        raster_describe_list(&plan->record->log, &plan->options, &points);
    holes_free(&points);
    return ok;
}

static void release_plan(struct task *task)
{
    record_free(((struct plan *)task)->record);
}

static bool begin(struct session *session, const struct words *taken, struct error *error)
{
    struct plan plan = {.command = {{.work = read_list, .release = release_plan},
                                    "reading the points",
                                    .finish = start}};
    const char *const *corners = taken->corners;
    struct point from, to, pitch;
    bool is_grid = taken->flags[PITCH];

    if (!read_plan(session, taken, &plan, error) ||
        (is_grid && (!read_pair(session, corners[0], corners[1], &from, error) ||
                     !read_pair(session, corners[2], corners[3], &to, error) ||
                     !read_pair(session, taken->flags[PITCH], taken->flags[PITCH], &pitch, error))))
        return false;

    const struct machine_state *state = &session_driver(session)->state;
    enum wait fresh = plan.options.pin == NO_PIN ? WAIT_OVER : command_refresh(session, error);
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    plan.options.rests_on =
        plan.options.pin != NO_PIN && (state->pins & state->pins_known) >> plan.options.pin & 1;
    if (state->tool)
        return error_set(error, "the tool is down or on, and would be dragged from point to point");

    enum wait may = command_may_start(session, false, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    plan.record = job_host_begin(session, &raster_job);
    if (!is_grid)
        return command_offload(session, mem_copy(&plan, sizeof plan));
    raster_describe_grid(&plan.record->log, &plan.options, from, to, pitch);
    return start(session, &plan.command, error);
}

/* ---- Saving ---- */

struct saving {
    struct command_task command;
    struct buffer text;
    struct samples samples; /* for a picture */
};

static bool write_saved(struct task *task)
{
    struct saving *saving = (struct saving *)task;

    if (saving->samples.count)
        heat_svg_draw(&saving->samples, &saving->text);
    return file_write(saving->command.path, saving->text.data, saving->text.size, &task->error);
}

static void release_saving(struct task *task)
{
    buffer_free(&((struct saving *)task)->text);
    free(((struct saving *)task)->samples.items);
}

static bool save(struct session *session, const char *path, struct error *error)
{
    const struct raster_run *raster = (const struct raster_run *)session_job(session);
    struct saving saving = {.command.task = {.work = write_saved, .release = release_saving}};

    if (!raster || raster->job.type != &raster_job || !raster->table.size)
        return error_set(error, "there are no rows to save: the latest job must be a raster");
    if (text_ends_with(path, ".svg")) {
        saving.samples = raster->job.picture.samples;
        saving.samples.items =
            mem_copy(saving.samples.items, saving.samples.count * sizeof *saving.samples.items);
    } else {
        buffer_add(&saving.text, raster->table.data, raster->table.size);
    }
    return command_save(session, mem_copy(&saving, sizeof saving), "the raster", path);
}

static bool run_raster(struct session *session, int count, char **words, struct error *error)
{
    struct words taken = {0};

    if (count == 2 && text_same(words[0], "save"))
        return save(session, words[1], error);
    return take_words(&taken, count, words, error) && begin(session, &taken, error);
}

const struct command raster_commands[] = {
    {"raster", USAGE,
     "measure at each point: --settle SECONDS, --pulse PIN, --width SECONDS, --exec COMMAND, "
     "--timeout SECONDS, --approach LENGTH, -o FILE, --svg FILE",
     1, MAX_WORDS, WHEN_AT_REST, run_raster, CAN_MOVE},
    {0},
};
