#include "commands/placing.h"

#include <math.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "machine/driver_copy.h"

bool placing_need_holes(const struct session *session, struct error *error)
{
    return session_work(session)->holes.count ||
           error_set(error, "there are no holes: :load a file%s first",
                     session_protocol(session)->abilities & CAN_SCAN ? " or :scan a mask" : "");
}

enum work_kind placing_kind(const struct session *session)
{
    return workpiece_latest(session_work(session), session_protocol(session));
}

bool placing_transform(const struct session *session, enum work_kind kind,
                       struct transform *transform, struct error *error)
{
    return (kind != WORK_HOLES || review_need_scale(&session_work(session)->review, error)) &&
           mounting_transform(&session_work(session)->mounting, kind, session_driver(session),
                              transform, error);
}

bool placing_for_cut(const struct session *session, enum work_kind kind,
                     struct cut_options *options, struct error *error)
{
    const struct mounting *mounting = &session_work(session)->mounting;

    options->placed = placement_is_set(mounting_placement(mounting, kind));
    options->levelling = options->dry ? NULL : &mounting->levelling;
    return placing_transform(session, kind, &options->placement, error) &&
           (options->dry || mounting_check_map(mounting, kind, session_driver(session), error));
}

bool placing_set_sides(struct session *session, enum work_kind kind, struct box bounds,
                       bool mirrored, bool cornered, struct error *error)
{
    struct placement tried = *mounting_placement(&session_work(session)->mounting, kind);
    struct fit fit;

    if (cornered && !tried.cornered && tried.mark_count)
        return error_set(error, "the marks already say where the board is: :align clear first");
    if (!tried.mirrored && !tried.cornered)
        tried.bounds = bounds;
    tried.mirrored = mirrored;
    tried.cornered = cornered;
    if (tried.mark_count && !align_fit(&tried, &fit, error))
        return error_set(error, "the marks were made on the other side: :align clear first");
    mounting_place(&session_edit(session)->mounting, kind, &tried, NULL);
    return true;
}

static bool find_area(struct task *task)
{
    struct area_task *finding = (struct area_task *)task;

    return cut_find_area(finding->driver, finding->text, &finding->options, &finding->area,
                         &task->meter, &task->error);
}

static void release_area_task(struct task *task)
{
    struct area_task *finding = (struct area_task *)task;

    driver_free_copy(finding->driver);
    free(finding->text);
    free(finding->name);
}

bool placing_find_area(struct session *session, struct area_task wanted)
{
    const struct document *document = &session_work(session)->document;

    wanted.command.task = (struct task){.work = find_area, .release = release_area_task};
    text_copy(wanted.command.doing, sizeof wanted.command.doing, "reading the path");
    wanted.driver = driver_copy(session_driver(session));
    wanted.text = mem_string(buffer_text(&document->text));
    wanted.options.name = wanted.name = mem_string(document_label(document));
    return command_offload(session, mem_copy(&wanted, sizeof wanted));
}

/* Rounded first, so that a figure next to nothing has no minus sign. */
static double shown(double value)
{
    return round(value * 1000) / 1000 + 0.0;
}

static void describe_fit(const struct fit *fit, size_t marks, enum unit unit, struct buffer *text)
{
    buffer_printf(text, "aligned to %zu mark%s: offset %s", marks, marks == 1 ? "" : "s",
                  lengths_in(unit, "%.3f, %.3f mm", shown(fit->transform.offset.x),
                             shown(fit->transform.offset.y))
                      .text);
    if (marks == 1) {
        buffer_add_text(text, "\na second mark, far from it, would give the rotation\n");
        return;
    }
    buffer_printf(text, ", rotation %.3f degrees\n", shown(fit->rotation_deg));
    if (marks > 2)
        buffer_printf(text, "scale %.4f in x, %.4f in y; skew %.3f degrees\n", fit->scale_x,
                      fit->scale_y, shown(fit->skew_deg));
    buffer_printf(text, "residual %s%s\n", lengths_in(unit, "%.3f mm", fit->residual_mm).text,
                  fit->needs_scale
                      ? ": too much to drill; mark them again, or a third for the scale"
                  : marks == 3 ? ": three marks always fit; a fourth would check them"
                               : "");
}

void placing_describe(const struct placement *placement, enum unit unit, struct buffer *text)
{
    struct error error;
    struct fit fit;

    if (placement->mirrored)
        buffer_add_text(text, "mirrored, for the back side\n");
    if (!placement->mark_count && placement->cornered)
        buffer_add_text(text, "the lower left corner of the holes is at the origin\n");
    if (placement->mark_count && align_fit(placement, &fit, &error))
        describe_fit(&fit, placement->mark_count, unit, text);
}

void placing_say(struct session *session, enum work_kind kind, enum message_kind message,
                 const char *otherwise)
{
    struct buffer text = {0};

    placing_describe(mounting_placement(&session_work(session)->mounting, kind),
                     message_unit(message), &text);
    if (text.size || otherwise)
        session_say_lines(session, message, text.size ? buffer_text(&text) : otherwise);
    buffer_free(&text);
}

void placing_say_dropped(struct session *session)
{
    const struct mounting *mounting = &session_work(session)->mounting;

    if (mounting->just_dropped)
        session_say(session, MESSAGE_NOTICE,
                    "loading has dropped the %s: for the same board, :align keep",
                    mounting->alignment.placement.mark_count ? "marks" : "mirror and the corner");
}

bool placing_read_number(const struct session *session, const char *word, size_t *index,
                         struct error *error)
{
    size_t count = session_work(session)->holes.count;
    long number;

    if (!placing_need_holes(session, error))
        return false;
    if (!text_to_long(word, &number) || number < 1 || (size_t)number > count)
        return error_set(error, "\"%.20s\" is not a hole: they are numbered from 1 to %zu", word,
                         count);
    *index = (size_t)number - 1;
    return true;
}

bool placing_read_mm(const struct session *session, int axis, const char *word, double *mm,
                     struct error *error)
{
    struct length length;
    int32_t steps;

    if (!command_steps(session, axis, word, &steps, error) ||
        !lengths_read(session_settings(session), word, &length, error))
        return false;
    if (length.unit == UNIT_STEPS)
        *mm = steps / session_driver(session)->setup[axis].steps_per_mm;
    else
        *mm = length_mm(length);
    return true;
}

bool placing_read_point(const struct session *session, int count, char **words, struct point *point,
                        struct error *error)
{
    size_t index;

    if (count == 2)
        return placing_read_mm(session, 0, words[0], &point->x, error) &&
               placing_read_mm(session, 1, words[1], &point->y, error);
    if (count != 1)
        return error_set(error, "give a hole's number, or its x and y");
    if (!placing_read_number(session, words[0], &index, error))
        return false;

    const struct hole *hole = &session_work(session)->holes.items[index];
    *point = (struct point){hole->x, hole->y};
    return true;
}
