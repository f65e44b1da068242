/* Turning the loaded profile. */
#include "jobs/turn/turn.h"
#include "base/text.h"
#include "commands/command.h"
#include "jobs/runner.h"
#include "jobs/turn/speeds.h"
#include "session/job_host.h"

#define USAGE "[FILE] [--stock D] [--depth D] [--dry] [--preview]"

/* Steps are those of the radial axis. */
static bool read_length(const struct session *session, const char *flag, const char *word,
                        double *mm, struct error *error)
{
    struct length length;

    if (!word)
        return error_set(error, "%s needs a length, such as %s", flag,
                         lengths_either("25mm or 1in", "1in"));
    if (!lengths_read(session_settings(session), word, &length, error))
        return false;
    *mm = length.unit == UNIT_STEPS ? length.value / session_driver(session)->setup[0].steps_per_mm
                                    : length_mm(length);
    return *mm > 0 || error_set(error, "%s must be above zero", flag);
}

static bool read_words(const struct session *session, int count, char **words, const char **path,
                       struct turn_options *options, struct error *error)
{
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        double *length = text_same(word, "--stock")   ? &options->stock_mm
                         : text_same(word, "--depth") ? &options->depth_mm
                                                      : NULL;
        if (length) {
            if (!read_length(session, word, ++i < count ? words[i] : NULL, length, error))
                return false;
        } else if (*path || text_starts_with(word, "--")) {
            return error_set(error, "usage: :turn " USAGE);
        } else {
            *path = word;
        }
    }
    return options->stock_mm > 0 || options->depth_mm == 0 ||
           error_set(error, "--depth is for roughing, which needs --stock too");
}

static bool tell_plan(struct session *session, const struct job_log *log, struct error *error)
{
    struct job *job = job_preview(&turn_job, session_driver(session), log, NULL, error);
    char time[32];

    if (!job)
        return false;
    clock_format(job->time_left, time, sizeof time);
    session_say(session, MESSAGE_OUTPUT, "%s: %zu pass%s, about %s%s", job->file, job->total,
                job->total == 1 ? "" : "es", time, job->dry ? " (dry run)" : "");
    if (*job->caveat.text)
        session_say(session, MESSAGE_NOTICE, "%s", job->caveat.text);
    job_close(job);
    return true;
}

static bool run_turn(struct session *session, int count, char **words, struct error *error)
{
    const struct document *document = &session_work(session)->document;
    struct turn_options options = {.dry = command_flag(&count, words, "--dry")};
    bool preview = command_flag(&count, words, "--preview");
    const char *path = NULL;

    if (!read_words(session, count, words, &path, &options, error))
        return false;

    enum wait may = command_may_start(session, options.dry || preview, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    if (path && command_prepares(session))
        return command_load_text(session, path, error) && command_postpone(session);
    if (!path && !document->text.size)
        return error_set(error, "no profile is loaded: :turn FILE");

    struct record *record = job_host_begin(session, &turn_job);
    turn_describe(&record->log, session_driver(session), document_label(document),
                  buffer_text(&document->text), &options);
    if (!preview)
        return job_host_start(session, record, options.dry, error);

    bool ok = tell_plan(session, &record->log, error);
    record_free(record);
    return ok;
}

static bool run_speeds(struct session *session, int count, char **words, struct error *error)
{
    struct settings settings = {0};
    struct buffer text = {0};
    double diameter;

    settings_copy(&settings, session_settings(session));

    bool ok = read_length(session, "the diameter", words[0], &diameter, error) &&
              (count < 2 || settings_set(&settings, "turn.material", words[1], error));
    if (ok)
        speeds_describe(session_driver(session), &settings, diameter, &text);
    session_say_lines(session, MESSAGE_OUTPUT, buffer_text(&text));
    buffer_free(&text);
    settings_free(&settings);
    return ok;
}

const struct command turn_commands[] = {
    {"turn", USAGE, "follow a G-code profile; with --stock, rough it first", 0, 7, WHEN_AT_REST,
     run_turn, CAN_TURN},
    {"speeds", "DIAMETER [MATERIAL]", "advise a spindle speed and a feed", 1, 2, WHEN_DUE,
     run_speeds, CAN_TURN},
    {0},
};
