/* A program's dry run and its ROM, and ramps. Nothing here moves the machine. */
#include <string.h>

#include "base/text.h"
#include "commands/assembling.h"
#include "commands/command.h"
#include "formats/ihex.h"

static const struct workbench_type *bench_of(const struct session *session)
{
    static const struct workbench_type none;
    const struct workbench_type *bench = session_protocol(session)->workbench;

    return bench ? bench : &none;
}

static bool refuse(const struct session *session, const char *name, struct error *error)
{
    return error_set(error, "%s cannot :%s", session_protocol(session)->name, name);
}

/* The registers and the position are those after the commands before. */
static enum wait await_registers(struct session *session, struct error *error)
{
    if (session_driver(session)->state.link == LINK_CONNECTING &&
        connection_is_up(session_connection(session)))
        return WAIT_MORE;
    return session_ready(session) ? command_refresh(session, error) : WAIT_OVER;
}

/* Removes "-o FILE" from the words, and returns the file or NULL. */
static const char *take_output(int *count, char **words)
{
    for (int i = 0; i + 1 < *count; i++) {
        const char *path = words[i + 1];
        if (strcmp(words[i], "-o") != 0)
            continue;
        *count -= 2;
        memmove(words + i, words + i + 2, (size_t)(*count - i) * sizeof *words);
        return path;
    }
    return NULL;
}

/* Takes over the chart. A panel draws it, with its summary. */
static bool show_chart(struct session *session, struct chart *chart, const char *path)
{
    struct buffer csv = {0};

    chart_free(&session_edit(session)->chart);
    session_edit(session)->chart = *chart;
    session_edit(session)->chart_serial++;
    if (session_is_scripted(session))
        session_say_lines(session, MESSAGE_OUTPUT, buffer_text(&chart->summary));
    if (!path)
        return true;
    buffer_add_text(&csv, "seconds");
    for (int i = 0; i < CHART_SERIES && chart->series[i]; i++)
        buffer_printf(&csv, ",%s", chart->series[i]);
    buffer_add_text(&csv, chart->knobs[0].name ? "\n" : ",line\n");
    for (const struct chart_point *point = chart->points; point < chart->points + chart->count;
         point++) {
        buffer_printf(&csv, "%.6f", point->seconds);
        for (int i = 0; i < CHART_SERIES && chart->series[i]; i++)
            buffer_printf(&csv, ",%.0f", point->values[i]);
        if (!chart->knobs[0].name)
            buffer_printf(&csv, ",%d", point->line);
        buffer_add_byte(&csv, '\n');
    }
    return command_save_bytes(session, csv, "the plot's points", path);
}

static bool dry_run(struct session *session, const struct assembled *assembled, struct error *error)
{
    struct chart chart = {0};

    return bench_of(session)->dry_run(session_driver(session), session_axis(session),
                                      &assembled->programs[session_axis(session)], &chart, error) &&
           show_chart(session, &chart, assembled->path);
}

static bool run_dry(struct session *session, int count, char **words, struct error *error)
{
    const char *path = take_output(&count, words);

    if (!bench_of(session)->dry_run)
        return refuse(session, "dry", error);
    if (count)
        return error_set(error, "usage: :dry [-o FILE]");

    enum wait fresh = await_registers(session, error);
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    return command_assemble(session, AXIS_BIT(session_axis(session)), path, dry_run);
}

static enum wait wait_for_knobs(struct session *session, struct error *error)
{
    enum wait sent = wait_for_requests(session, error);

    if (sent == WAIT_OVER && !session_is_scripted(session))
        session_say(session, MESSAGE_NOTICE, "the controller has these registers now");
    return sent;
}

static bool apply_knobs(struct session *session, const struct chart *chart, struct error *error)
{
    char line[32];

    for (const struct knob *knob = chart->knobs; knob < chart->knobs + CHART_KNOBS && knob->name;
         knob++) {
        snprintf(line, sizeof line, "%s %d", knob->name, knob->value);
        if (!command_submit(
                session,
                (struct request){REQUEST_LINE, .axis = session_axis(session), .text = line}, error))
            return false;
    }
    return command_await(session, wait_for_knobs);
}

static bool run_ramp(struct session *session, int count, char **words, struct error *error)
{
    const char *path = take_output(&count, words);
    bool applies = command_flag(&count, words, "--apply");
    struct chart chart = {0};

    if (!bench_of(session)->ramp)
        return refuse(session, "ramp", error);
    if (applies && path)
        return error_set(error, "give --apply or -o, not both");

    enum wait ready = applies ? command_quiet(session, error) : WAIT_OVER;
    if (ready == WAIT_OVER)
        ready = await_registers(session, error);
    if (ready != WAIT_OVER)
        return command_defer(session, ready);
    if (applies && session_driver(session)->state.axes[session_axis(session)].ends_line)
        return error_set(error, "the controller is taking a program: end that first");
    return bench_of(session)->ramp(session_driver(session), session_axis(session), count, words,
                                   &chart, error) &&
           show_chart(session, &chart, path) && (!applies || apply_knobs(session, &chart, error));
}

static bool write_prom(struct session *session, const struct assembled *assembled,
                       struct error *error)
{
    struct program rom = {0};
    struct buffer image = {0};

    if (!bench_of(session)->make_rom(session_driver(session), session_axis(session),
                                     &assembled->programs[session_axis(session)], &image, error))
        return false;
    if (text_ends_with(assembled->path, ".hex")) {
        program_add(&rom, 0, image.data, image.size);
        buffer_clear(&image);
        ihex_write(&rom, &image);
        program_free(&rom);
    }
    return command_save_bytes(session, image, "the ROM", assembled->path);
}

static bool run_prom(struct session *session, int count, char **words, struct error *error)
{
    (void)count;
    if (!bench_of(session)->make_rom)
        return refuse(session, "prom", error);

    enum wait fresh = await_registers(session, error);
    if (fresh != WAIT_OVER)
        return command_defer(session, fresh);
    return command_assemble(session, AXIS_BIT(session_axis(session)), words[0], write_prom);
}

const struct command workbench_commands[] = {
    {"dry", "[-o FILE]", "plot what the program would do; nothing moves", 0, 2, WHEN_DUE, run_dry,
     AXES_SEPARATE},
    {"ramp", "[REGISTER VALUE]... [--speed V] [--accel A] [--apply] [-o FILE]",
     "plot a ramp, or find the registers for one", 0, 16, WHEN_DUE, run_ramp, AXES_SEPARATE},
    {"prom", "FILE", "write the program as a ROM that runs it with no host", 1, 1, WHEN_DUE,
     run_prom, AXES_SEPARATE},
    {0},
};
