/* Steering a job that is under way, of whichever kind. */
#include "base/text.h"
#include "commands/command.h"
#include "session/job_host.h"

static bool run_pause(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    return job_host_pause(session, error);
}

static bool run_skip(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    return job_host_skip(session, error);
}

/* A journal may have come, or been let go by another process, since the machine connected. */
static bool looks_for_job(struct session *session)
{
    if (job_active(session_job(session)) || !command_prepares(session))
        return false;
    job_host_search(session);
    return true;
}

static bool run_resume(struct session *session, int count, char **words, struct error *error)
{
    enum resume_origin origin = ORIGIN_UNSAID;

    if (count == 2 && text_same(words[0], "--origin"))
        origin = text_same(words[1], "saved")     ? ORIGIN_SAVED
                 : text_same(words[1], "current") ? ORIGIN_CURRENT
                                                  : ORIGIN_UNSAID;
    if (count && origin == ORIGIN_UNSAID)
        return error_set(error, "usage: :resume [--origin saved|current]");
    if (session_job_runs(session))
        return job_host_is_changing(session)
                   ? command_postpone(session)
                   : error_raise(error, ERROR_JOB_RUNS, "the job is not paused");

    enum wait rest = command_rest(session, ~0u, error);
    if (rest != WAIT_OVER)
        return command_defer(session, rest);
    return looks_for_job(session) ? command_postpone(session)
                                  : job_host_resume(session, origin, error);
}

static bool run_forget(struct session *session, int count, char **words, struct error *error)
{
    (void)count, (void)words;
    if (job_active(session_job(session)) || session_job_runs(session))
        return command_refuse_during_job(error);
    return looks_for_job(session) ? command_postpone(session) : job_host_forget(session, error);
}

static bool run_feed(struct session *session, int count, char **words, struct error *error)
{
    double percent;

    (void)count;
    return command_number(words[0], 10, 200, &percent, error) &&
           command_control(session, CONTROL_OVERRIDE, (int)percent, error);
}

const struct command job_commands[] = {
    {"pause", "", "halt the job, and take the tool out of the work", 0, 0, WHEN_TYPED, run_pause,
     0},
    {"resume", "[--origin saved|current]", "go on with a job that is paused, or was interrupted", 0,
     2, WHEN_READY, run_resume, 0},
    {"forget", "", "give up the job that was interrupted", 0, 0, WHEN_READY, run_forget, 0},
    {"skip", "", "leave out the paused job's next hole or point", 0, 0, WHEN_TYPED, run_skip, 0},
    {"feed", "PERCENT", "override the feed, from 10 to 200", 1, 1, WHEN_TYPED, run_feed,
     CAN_OVERRIDE},
    {0},
};
