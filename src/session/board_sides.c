#include "session/board_sides.h"

#include "jobs/board/board.h"
#include "session/inner.h"

void board_sides_follow(struct session *session)
{
    struct workpiece *workpiece = &session->workpiece;
    const struct job *job = session->job;
    bool was_board = workpiece_is_board(workpiece);
    struct holes holes;

    if (job->part.count) /* it has maps of its own, and moves the board */
        mounting_drop_map(&workpiece->mounting);
    if (!job->part.wants_marks)
        return;

    struct placement placement = {job->part.turns_back_up,
                                  .bounds = holes_bounds(&job->picture.holes)};
    holes_copy(&holes, &job->picture.holes);
    workpiece_set_holes(workpiece, &holes, "(the board)");
    workpiece->board_serial = was_board ? workpiece->holes_serial : workpiece->board_serial;
    mounting_place(&workpiece->mounting, WORK_HOLES, &placement, session_driver(session));
}

bool board_sides_answer(struct session *session, const int32_t zero[MAX_AXES], struct error *error)
{
    const struct mounting *mounting = &session->workpiece.mounting;
    const struct placement *placement = mounting_placement(mounting, WORK_HOLES);
    struct coordinates now = coordinates_of(session_driver(session));
    const struct job *job = session->job;
    struct transform transform;

    if (job->phase != JOB_ASKING || !job->part.wants_marks)
        return true;
    if (placement->mirrored != job->part.turns_back_up)
        return error_set(error,
                         "the board is to be turned over: :align clear, :mirror %s, and mark it",
                         job->part.turns_back_up ? "on" : "off");
    if (placement->mark_count < 2)
        return error_set(error, "the second side needs two marks: jog over a hole, and :align N. A "
                                "script can use :board flip x LENGTH, for a board on pins");
    if (!mounting_transform(mounting, WORK_HOLES, session_driver(session), &transform, error))
        return false;
    transform.offset.x -= coordinates_to_work(&now, 0, zero[0]);
    transform.offset.y -= coordinates_to_work(&now, 1, zero[1]);
    board_note_marks(job->log, &transform);
    return true;
}

void board_sides_end(struct session *session)
{
    struct mounting *mounting = &session->workpiece.mounting;
    struct placement placement = *mounting_placement(mounting, WORK_HOLES);

    placement.mark_count = 0;
    mounting_place(mounting, WORK_HOLES, &placement, NULL);
    mounting->lacks_map = true;
}
