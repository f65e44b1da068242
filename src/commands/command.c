/* Reading the words of a command. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "commands/command.h"

bool command_axis(const struct session *session, const char *word, int *axis, struct error *error)
{
    const char *axes = session_protocol(session)->axes;
    const char *found = *word && !word[1] ? strchr(axes, tolower((unsigned char)*word)) : NULL;

    if (!found)
        return error_set(error, "\"%.20s\" is not an axis of %s, which has %c%s%.1s%s%.1s", word,
                         session_protocol(session)->name, axes[0], axes[1] ? ", " : "", axes + 1,
                         axes[1] && axes[Z_AXIS] ? ", " : "", axes[1] ? axes + 2 : "");
    *axis = (int)(found - axes);
    return true;
}

bool command_steps(const struct session *session, int axis, const char *word, int32_t *steps,
                   struct error *error)
{
    struct length length;

    return lengths_read(session_settings(session), word, &length, error) &&
           length_to_steps(length, session_driver(session)->setup[axis].steps_per_mm, steps, error);
}

bool command_number(const char *word, double least, double most, double *number,
                    struct error *error)
{
    return (text_to_double(word, number) && *number >= least && *number <= most) ||
           error_set(error, "\"%.40s\" is not a number from %.10g to %.10g", word, least, most);
}

bool command_switch(const char *word, bool *on, struct error *error)
{
    static const char *const names[] = {"off", "on", "0", "1", "low", "high", "down", "up"};

    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        *on = i % 2;
        if (text_same(word, names[i]))
            return true;
    }
    return error_set(error, "\"%.20s\" is neither on nor off", word);
}

bool command_flag(int *count, char **words, const char *flag)
{
    int kept = 0;

    for (int i = 0; i < *count; i++)
        if (!text_same(words[i], flag))
            words[kept++] = words[i];

    bool found = kept < *count;
    *count = kept;
    return found;
}

bool command_refuse_unsaved(struct session *session, const char *line, struct error *error)
{
    if (line)
        command_confirm(session, "Give up the editor's unsaved text?", ":discard", line);
    return error_set(error, "the editor has unsaved text: :save it, or :discard it");
}

enum wait command_may_start(struct session *session, bool dry, struct error *error)
{
    const char *interrupted = session_interrupted_job(session);
    struct error question;

    if (job_active(session_job(session)))
        (void)error_raise(error, ERROR_JOB_RUNS, "a job is waiting; :resume it, or :stop it");
    if (job_active(session_job(session)) || !session_need_position(session, error))
        return WAIT_FAILED;
    if (dry || !interrupted)
        return WAIT_OVER;
    error_format(&question, "Give up the interrupted %s job, and start anew?", interrupted);
    return command_confirm(session, question.text, ":forget", command_text(session)) ? WAIT_MORE
                                                                                     : WAIT_OVER;
}
