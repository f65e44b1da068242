/* Saying how the board is placed on the table. */
#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "machine/coordinates.h"

static struct placement placement_of(const struct session *session, enum work_kind kind)
{
    return *mounting_placement(&session_work(session)->mounting, kind);
}

static bool changed(struct session *session, enum work_kind kind)
{
    placing_say(session, kind, MESSAGE_NOTICE,
                kind == WORK_PATH ? "the path counts from the work zero, as it is written"
                                  : "the holes count from the origin, as they are listed");
    if (job_active(session_job(session)) && !session_job(session)->part.wants_marks)
        session_say(session, MESSAGE_NOTICE, "the job that is under way keeps its own placement");
    return true;
}

static bool set_path_sides(struct session *session, struct command_task *task, struct error *error)
{
    const struct area_task *found = (struct area_task *)task;

    return placing_set_sides(session, WORK_PATH, found->area, found->mirrored, found->cornered,
                             error) &&
           changed(session, WORK_PATH);
}

static bool set_sides(struct session *session, bool mirrored, bool cornered, struct error *error)
{
    enum work_kind kind = placing_kind(session);

    /* Holes and path share one mirror line, and the holes give it. */
    if (kind == WORK_PATH && !session_work(session)->holes.count)
        return placing_find_area(session, (struct area_task){.command.finish = set_path_sides,
                                                             .mirrored = mirrored,
                                                             .cornered = cornered});
    if (workpiece_is_board(session_work(session)))
        return placing_set_sides(session, WORK_HOLES, board_bounds(&session_work(session)->board),
                                 mirrored, cornered, error) &&
               changed(session, WORK_HOLES);
    return placing_need_holes(session, error) &&
           placing_set_sides(session, kind, holes_bounds(&session_work(session)->holes), mirrored,
                             cornered, error) &&
           changed(session, kind);
}

static bool run_mirror(struct session *session, int count, char **words, struct error *error)
{
    bool on = true;

    return (!count || command_switch(words[0], &on, error)) &&
           set_sides(session, on, placement_of(session, placing_kind(session)).cornered, error);
}

static bool run_corner(struct session *session, int count, char **words, struct error *error)
{
    bool on = true;

    return (!count || command_switch(words[0], &on, error)) &&
           set_sides(session, placement_of(session, placing_kind(session)).mirrored, on, error);
}

static bool add_mark(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    enum work_kind kind = count == 1 ? WORK_HOLES : placing_kind(session);
    struct placement placement = placement_of(session, kind);
    struct mark mark = {.table = coordinates_head_point(driver)};

    if (mounting_marks_are_stale(&session_work(session)->mounting, kind, driver))
        placement.mark_count = 0;
    if ((kind == WORK_HOLES && !session_work(session)->board.count &&
         !job_active(session_job(session)) && !placing_need_holes(session, error)) ||
        !session_need_position(session, error) ||
        !placing_read_point(session, count, words, &mark.listed, error) ||
        !align_add_mark(&placement, mark, error))
        return false;
    mounting_place(&session_edit(session)->mounting, kind, &placement, driver);
    return changed(session, kind);
}

static bool show_marks(struct session *session, enum work_kind kind)
{
    struct placement placement = placement_of(session, kind);

    for (size_t i = 0; i < placement.mark_count; i++) {
        const struct mark *mark = &placement.marks[i];
        session_say(session, MESSAGE_OUTPUT, "mark %zu: %s", i + 1,
                    lengths_in(lengths_printed(), "%.3f, %.3f in the list is at %.3f, %.3f mm",
                               mark->listed.x, mark->listed.y, mark->table.x, mark->table.y)
                        .text);
    }
    placing_say(session, kind, MESSAGE_OUTPUT,
                kind == WORK_PATH ? "not aligned: the path counts from the work zero"
                                  : "not aligned: the holes count from the origin");
    if (mounting_marks_are_stale(&session_work(session)->mounting, kind, session_driver(session)))
        session_say(session, MESSAGE_OUTPUT, "the origin has moved since, so these no longer hold");
    return true;
}

static bool run_align(struct session *session, int count, char **words, struct error *error)
{
    struct mounting *mounting = &session_edit(session)->mounting;
    enum work_kind kind = placing_kind(session);
    struct placement placement = placement_of(session, kind);
    const char *word = count == 1 ? words[0] : "";

    if (!count)
        return show_marks(session, kind);
    if (text_same(word, "keep"))
        return mounting_keep_placement(mounting)
                   ? changed(session, kind)
                   : error_set(error, "no earlier list was aligned, mirrored or moved");
    if (text_same(word, "clear"))
        placement.mark_count = 0;
    else if (text_same(word, "undo"))
        placement.mark_count -= placement.mark_count > 0;
    else
        return add_mark(session, count, words, error);
    mounting_place(mounting, kind, &placement, NULL);
    return changed(session, kind);
}

const struct command align_commands[] = {
    {"align", "[N | X Y | undo | clear | keep]",
     "mark that the head is over this hole or point; show the fit", 0, 2, WHEN_AT_REST, run_align,
     CAN_DRILL | CAN_CUT},
    {"mirror", "[on|off]", "swap left and right, for the back side", 0, 1, WHEN_DUE, run_mirror,
     CAN_DRILL | CAN_CUT},
    {"corner", "[on|off]", "count the work from its lower left corner", 0, 1, WHEN_DUE, run_corner,
     CAN_DRILL | CAN_CUT},
    {0},
};
