/* Reviewing the hole list. Numbers and coordinates are the list's own, however the board lies. */
#include <math.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/placing.h"
#include "commands/review.h"
#include "machine/coordinates.h"

#define SAME_HOLE_MM 0.05

static void say_hole(struct session *session, enum message_kind kind, const char *lead,
                     size_t index)
{
    hole_say(session, kind, lead, index, &session_work(session)->holes.items[index], "");
}

static bool point_under_head(const struct session *session, struct point *point,
                             struct error *error)
{
    struct transform transform;

    if (!session_need_position(session, error) ||
        !placing_transform(session, WORK_HOLES, &transform, error))
        return false;
    *point = transform_back(&transform, coordinates_head_point(session_driver(session)));
    return true;
}

/* "[X Y] [DIAMETER]". With no size it takes its neighbour's, which needs no further bit. */
static bool add(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    struct point point;
    double diameter = 0;
    size_t near;

    if (!(count >= 2 ? placing_read_point(session, 2, words, &point, error)
                     : point_under_head(session, &point, error)) ||
        (count % 2 && !hole_read_diameter(words[count - 1], &diameter, error)))
        return false;
    if (review_find_hole(&workpiece->holes, point, SAME_HOLE_MM, &near))
        return error_set(error, "hole %zu is there already", near + 1);
    if (workpiece->holes.count >= HOLES_LIMIT)
        return error_set(error, "%d holes are the most", HOLES_LIMIT);
    if (count % 2 == 0 && review_find_hole(&workpiece->holes, point, INFINITY, &near))
        diameter = workpiece->holes.items[near].diameter;
    review_edit(&workpiece->review);
    review_add(&workpiece->review, &workpiece->holes, (struct hole){point.x, point.y, diameter});
    say_hole(session, MESSAGE_NOTICE, "added hole ", workpiece->holes.count - 1);
    return hole_edited(session);
}

static bool take_out(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    struct point point;
    size_t index;

    if (count == 1) {
        if (!placing_read_number(session, words[0], &index, error))
            return false;
    } else if (!placing_read_point(session, count, words, &point, error)) {
        return false;
    } else if (!review_find_hole(&workpiece->holes, point, HOLE_REACH_MM, &index)) {
        return error_set(error, "no hole is within %s",
                         SHOWN("%.0f mm of %.3f, %.3f mm", HOLE_REACH_MM, point.x, point.y));
    }
    say_hole(session, MESSAGE_NOTICE, "removed hole ", index);
    review_edit(&workpiece->review);
    review_remove(&workpiece->review, &workpiece->holes, index);
    return hole_edited(session);
}

static bool go_to(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct request move = {REQUEST_MOVE, .axes = PLANE_AXES},
                   lift = {REQUEST_TOOL, .tool.spindle = true};
    struct transform transform;
    struct point point;

    if (!placing_read_point(session, count, words, &point, error) ||
        !session_need_position(session, error) ||
        !placing_transform(session, WORK_HOLES, &transform, error))
        return false;
    coordinates_aim(driver, transform_point(&transform, point), move.target);
    return driver_check(driver, &move, error) && command_submit(session, lift, error) &&
           command_submit(session, move, error);
}

static bool list(struct session *session, int count, char **words, struct error *error)
{
    size_t first = 0, last = session_work(session)->holes.count - 1;

    if (count > 2)
        return error_set(error, "give the first hole's number, and the last");
    if (!placing_need_holes(session, error) ||
        (count && !(placing_read_number(session, words[0], &first, error) &&
                    placing_read_number(session, words[count - 1], &last, error))))
        return false;
    for (size_t i = first; i <= last; i++)
        say_hole(session, MESSAGE_OUTPUT, "", i);
    return true;
}

static bool run_hole(struct session *session, int count, char **words, struct error *error)
{
    static const struct command verbs[] = {
        {"add", .run = add},
        {"remove", .run = take_out},
        {"goto", .run = go_to},
        {"list", .run = list},
        {"doubtful", .run = hole_doubtful},
        {"accept", .run = hole_accept},
        {"reject", .run = hole_reject},
        {"more", .run = hole_more},
        {"size", .run = hole_size},
        {"scale", .run = hole_scale},
        {"undo", .run = hole_undo},
    };

    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        if (text_same(words[0], verbs[i].name))
            return verbs[i].run(session, count - 1, words + 1, error);
    return error_set(error,
                     "usage: :hole add [X Y] [DIAMETER] | remove N | goto N | list [N [M]] | "
                     "doubtful | accept [N] | reject [N] | more N | size [WHICH DIAMETER] | "
                     "scale N M LENGTH | undo");
}

const struct command hole_commands[] = {
    {"hole", "add|remove|goto|list|doubtful|accept|reject|more|size|scale|undo",
     "review and edit the holes, or move the head to one", 1, 4, WHEN_AT_REST, run_hole, CAN_DRILL},
    {0},
};
