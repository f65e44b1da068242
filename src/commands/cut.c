/* :cut and :outline */
#include <limits.h>

#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "session/job_host.h"

#define USAGE "[FILE] [--from N] [--line N] [--dry]"

static bool read_count(const char *flag, const char *word, long *number, struct error *error)
{
    if (!word || !text_to_long(word, number) || *number < 1 || *number > INT_MAX)
        return error_set(error, "%s needs a whole number, from 1", flag);
    return true;
}

static bool read_words(int count, char **words, const char **path, struct cut_options *options,
                       struct error *error)
{
    long from = 0, line = 0;

    options->dry = command_flag(&count, words, "--dry");
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        long *number = text_same(word, "--from") ? &from : text_same(word, "--line") ? &line : NULL;
        if (number) {
            i++;
            if (!read_count(word, i < count ? words[i] : NULL, number, error))
                return false;
        } else if (*path || text_starts_with(word, "--")) {
            return error_set(error, "usage: :cut " USAGE "; put a name with blanks in quotes");
        } else {
            *path = word;
        }
    }
    options->from = (size_t)from;
    options->line = (int)line;
    return !from || !line || error_set(error, "give --from or --line, not both");
}

static bool start(struct session *session, const char *path, struct cut_options options,
                  struct error *error)
{
    const struct document *document = &session_work(session)->document;
    const struct mounting *mounting = &session_work(session)->mounting;
    enum wait may = command_may_start(session, options.dry, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    if (path && command_prepares(session))
        return command_load_text(session, path, error) && command_postpone(session);
    if (!path && !document->text.size)
        return error_set(error, "there is nothing to cut: name a file, or :load one");
    /* A second file may be for the same board or for the next, and a wrong guess ruins it. */
    if (path && mounting->just_dropped && mounting->alignment.placement.mark_count)
        return error_set(error, "loaded, but not cut: the file before it was aligned. For the same "
                                "board, :align keep; then :cut");
    if (!placing_for_cut(session, WORK_PATH, &options, error))
        return false;
    placing_say(session, WORK_PATH, MESSAGE_NOTICE, NULL);
    options.name = document_label(document);
    options.attended = !session_is_scripted(session);

    struct record *record = job_host_begin(session, &cut_job);
    cut_describe(&record->log, session_driver(session), buffer_text(&document->text), &options);
    return job_host_start(session, record, options.dry, error);
}

static bool run_cut(struct session *session, int count, char **words, struct error *error)
{
    struct cut_options options = {0};
    const char *path = NULL;

    return read_words(count, words, &path, &options, error) && start(session, path, options, error);
}

static bool run_outline(struct session *session, int count, char **words, struct error *error)
{
    return start(session, count ? words[0] : NULL,
                 (struct cut_options){.dry = true, .outline = true}, error);
}

const struct command cut_commands[] = {
    {"cut", USAGE, "cut a points file or G-code; with no FILE, the editor's text", 0, 6,
     WHEN_AT_REST, run_cut, CAN_CUT},
    {"outline", "[FILE]", "go around all that :cut would cut, with the tool up", 0, 1, WHEN_AT_REST,
     run_outline, CAN_CUT},
    {0},
};
