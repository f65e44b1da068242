#include "jobs/board/operator.h"

#include "base/text.h"
#include "jobs/tool_change.h"
#include "jobs/work_zero.h"

#define QUESTION_ENTRY "question "
#define ROOM_ENTRY "room"
#define SPOT_ENTRY "spot "
#define ANSWERED_ENTRY "answered"

struct operator_job {
    struct job job;
    char question[200];
    struct request move; /* may come without axes */
    bool makes_room, answered, must_measure;
    int32_t old_contact;
};

void operator_describe(struct job_log *log, struct operator_task task)
{
    job_log_add(log, QUESTION_ENTRY "%s", task.question);
    if (task.makes_room)
        job_log_add(log, ROOM_ENTRY);
    if (task.spot)
        job_log_add(log, SPOT_ENTRY "%.4f %.4f", task.spot->x, task.spot->y);
}

bool operator_has_answered(const struct job_source *source)
{
    return job_find_entry(source, ANSWERED_ENTRY);
}

static bool make(struct job *job, const struct job_source *source, struct error *error)
{
    struct operator_job *own = (struct operator_job *)job;
    const char *question = job_find_entry(source, QUESTION_ENTRY);
    const char *spot = job_find_entry(source, SPOT_ENTRY);
    double mm[2];

    if (!question)
        return error_raise(error, ERROR_JOURNAL, "the journal does not say what was being asked");
    text_copy(own->question, sizeof own->question, question);
    if (spot && job_read_numbers(spot, "", mm, 2, HOLES_REACH_MM))
        own->move =
            (struct request){REQUEST_MOVE, .axes = PLANE_AXES,
                             .target = {coordinates_to_machine(&job->coordinates, 0, mm[0]),
                                        coordinates_to_machine(&job->coordinates, 1, mm[1])}};
    own->makes_room = job_find_entry(source, ROOM_ENTRY);
    own->answered = operator_has_answered(source);
    own->must_measure = tool_change_is_unmeasured(job, source, &own->old_contact);
    job->uses_z = true;
    return true;
}

static void note_answer(struct job *job, const struct operation *question)
{
    (void)question;
    job_log_add(job->log, ANSWERED_ENTRY);
}

static bool fill(struct job *job, size_t cursor)
{
    struct operator_job *own = (struct operator_job *)job;

    (void)cursor;
    work_zero_restore(job, job->system);
    if (own->must_measure)
        tool_change_measure(job, own->old_contact);
    if (own->must_measure || own->answered)
        return false;
    job_request(job, (struct request){REQUEST_TOOL, .tool.spindle = true});
    if (own->move.axes)
        job_request(job, own->move);
    if (own->makes_room)
        tool_change_leave(job);
    job_ask(job, "%s", own->question)->then = note_answer;
    return false;
}

const struct job_type operator_job = {
    .name = "board",
    .item = "question",
    .abilities = CAN_TOUCH,
    .size = sizeof(struct operator_job),
    .make = make,
    .fill = fill,
};
