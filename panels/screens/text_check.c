#include "panels/screens/text_check.h"

#include <stdlib.h>
#include <string.h>

#include "jobs/cut/cut.h"
#include "jobs/runner.h"
#include "jobs/turn/turn.h"
#include "machine/assembly.h"

#define LONGEST_CHECKED ((size_t)128 << 10)

static void check_profile(struct text_check *check, const struct session *session)
{
    struct job_log log = {0};
    struct error error;

    turn_describe(&log, session_driver(session), "",
                  buffer_text(&session_work(session)->document.text), &(struct turn_options){0});
    struct job *job = job_preview(&turn_job, session_driver(session), &log, NULL, &error);
    if (job)
        check->program.run_time = job->time_left;
    else /* the file has no name, so only its line stands in front of the cause */
        program_remark(&check->program, error.line, true, "%s",
                       error.text + strspn(error.text, ":0123456789") + (*error.text == ':'));
    job_close(job);
    job_log_free(&log);
}

void text_check_update(struct text_check *check, const struct session *session)
{
    const struct protocol *protocol = session_protocol(session);
    const struct buffer *text = &session_work(session)->document.text;
    bool cuts = protocol->abilities & CAN_CUT;
    struct cut_report report = {0};

    program_free(&check->program);
    *check = (struct text_check){.checked = text->size <= LONGEST_CHECKED};
    if (!check->checked)
        return;
    if (protocol->abilities & CAN_TURN && text->size)
        check_profile(check, session);
    if (protocol->store)
        assembly_build(protocol, session_driver(session), session_axis(session),
                       &(struct program_source){.text = buffer_text(text),
                                                .path = session_work(session)->document.name,
                                                .quick = true},
                       &check->program);
    if (!cuts || !text->size || (protocol->store && !program_first_error(&check->program)))
        return;

    /* Where a machine takes programs and paths, the text is whichever it reads further as. */
    bool sound = cut_inspect(session_driver(session), buffer_text(text), NULL, NULL, &report, NULL);
    if (protocol->store && !sound && report.line <= program_first_error(&check->program)->line)
        return;
    program_free(&check->program);
    check->cuts = report.cuts;
    if (!sound)
        program_remark(&check->program, report.line, true, "%s", report.error.text);
}

const struct program_remark *text_check_at(const struct text_check *check, int line)
{
    const struct program_remark *found = NULL;

    for (size_t i = 0; i < check->program.remark_count; i++) {
        const struct program_remark *remark = &check->program.remarks[i];
        if (remark->line == line && (!found || (remark->is_error && !found->is_error)))
            found = remark;
    }
    return found;
}

static void add_run_time(const struct program *program, struct buffer *text)
{
    char time[32];

    if (program->run_time == NEVER) {
        buffer_add_text(text, ", runs until stopped");
    } else if (program->run_time > 0) {
        clock_format(program->run_time, time, sizeof time);
        buffer_printf(text, ", runs %s %s", program->waits ? "at least" : "about", time);
    }
}

enum style text_check_summary(const struct text_check *check, const struct session *session,
                              struct buffer *text)
{
    const struct program_store *store = session_protocol(session)->store;
    const struct program *program = &check->program;
    size_t errors = 0;

    for (size_t i = 0; i < program->remark_count; i++)
        errors += program->remarks[i].is_error;
    if (!check->checked)
        buffer_add_text(text, "checked when it is started");
    else if (!store && !(session_protocol(session)->abilities & CAN_CUT))
        buffer_add_text(text,
                        session_protocol(session)->abilities & CAN_TURN ? "a profile" : "text");
    else if (!store || check->cuts)
        buffer_printf(text, "%zu cuts", check->cuts);
    else if (store->capacity)
        buffer_printf(text, "%zu/%zu bytes", program_size(program), store->capacity);
    else
        buffer_printf(text, "%zu bytes", program_size(program));
    if (errors)
        buffer_printf(text, ", %zu error%s", errors, errors > 1 ? "s" : "");
    else
        add_run_time(program, text);
    return errors ? STYLE_ERROR : program->remark_count ? STYLE_WARNING : STYLE_GOOD;
}
