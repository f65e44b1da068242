#include "jobs/board/board.h"

#include <math.h>
#include <stdio.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "jobs/board/operator.h"
#include "jobs/board/parts.h"
#include "jobs/cut/cut.h"
#include "jobs/drill/drill.h"
#include "jobs/mounted.h"
#include "jobs/probe/level.h"
#include "jobs/runner.h"

#define BOARD_ENTRY "board 1 "      /* the placement of the first side */
#define MARKED_ENTRY "marked "      /* and of the second, where marks give it */
#define TIMES_ENTRY "times "        /* the seconds that each part should take; -1 if not known */
#define OPENED_ENTRY "opened "      /* the part's own entries follow */
#define DESCRIBED_ENTRY "described" /* those that it is made from are whole */

#define LONGEST_PART_S 1e7

static const struct setting settings[] = {
    {"mill.cutter_mm", SETTING_NUMBER, .min = 0.1, .max = 50,
     .help = "the end mill for slots, and for holes that no bit fits", .live = true},
    {"mill.feed_mm_min", SETTING_NUMBER, "150", .min = 1, .max = 1e5, .help = "its feed",
     .live = true},
    {"mill.pass_mm", SETTING_NUMBER, "0.4", .min = 0.01, .max = 50,
     .help = "the depth of each pass", .live = true},
    {0},
};

bool board_check(const struct board *board, struct error *error)
{
    if (!board->count)
        return error_set(error, "there is no board: name its folder, as in :board FOLDER");
    for (size_t i = 0; i < board->count; i++)
        if (board->steps[i].mirror.about == MIRROR_UNKNOWN)
            return error_set(error,
                             "is %s mirrored already? Say :board mirrored %zu no, or about which "
                             "line: :board mirrored %zu x %s",
                             board->steps[i].file, i + 1, i + 1, SHOWN("%gmm", 0.0));
    return true;
}

bool board_describe(struct job_log *log, const struct driver *driver, const struct board *board,
                    const struct transform *placement, struct touch_point touch,
                    struct error *error)
{
    mounted_log_transform(log, BOARD_ENTRY, placement);
    mounted_log_touch(log, touch);
    return board_check(board, error) && parts_log(log, &driver->settings, board, error);
}

void board_note_marks(struct job_log *log, const struct transform *placement)
{
    mounted_log_transform(log, MARKED_ENTRY, placement);
}

/* ---- How things stand for a part ---- */

struct scene {
    const struct driver *driver;
    const struct job_source *source;
    struct parts parts;
    struct transform first_side;
    bool assumes_marks; /* that put the second side where the first lay */
};

/* The entries from the part's latest opening to its end. None if it has not been described. */
static struct job_source entries_of(const struct job_source *source, size_t part)
{
    struct job_source own = *source;
    size_t first = 0, number;
    bool open = false, whole = false;

    own.count = 0;
    for (size_t i = 0; i < source->count; i++) {
        const char *entry = source->entries[i];
        if (job_read_count(entry, JOB_NEXT_ENTRY, &number)) {
            open = false;
            own.count = number == part ? 0 : own.count; /* it is to be done anew */
        } else if (job_read_count(entry, OPENED_ENTRY, &number)) {
            open = number == part;
            whole = false;
            first = i + 1;
        } else if (open && (whole |= text_same(entry, DESCRIBED_ENTRY))) {
            own.entries = source->entries + first;
            own.count = i + 1 - first;
        }
    }
    return own;
}

/* The last part of this kind before `index`, on the same side or its flip; or NULL. */
static const struct part *find_before(const struct scene *scene, size_t index, enum part_kind kind)
{
    while (index-- > 0) {
        const struct part *part = &scene->parts.items[index];
        if (part->kind == kind)
            return part;
        if (part->kind == PART_FLIP)
            break;
    }
    return NULL;
}

/* From board coordinates to the table. False while the marks are still to be made. */
static bool find_side(const struct scene *scene, size_t index, struct transform *side)
{
    const struct part *flip = find_before(scene, index, PART_FLIP);

    *side = flip ? transform_after(&scene->first_side, &flip->mirror) : scene->first_side;
    return !flip || flip->mirrored || scene->assumes_marks ||
           mounted_read_transform(job_find_entry(scene->source, MARKED_ENTRY), side);
}

/* Leaves {0} where the side has not been probed. */
static void find_levelling(const struct scene *scene, size_t index, struct levelling *levelling)
{
    const struct part *level = find_before(scene, index, PART_LEVEL);
    struct job_source before = *scene->source, since = before, own;

    *levelling = (struct levelling){0};
    if (!level)
        return;
    own = entries_of(scene->source, (size_t)(level - scene->parts.items));
    if (!own.count || !level_recall(&own, &levelling->map, &(struct error){0}))
        return;
    before.count = (size_t)(own.entries - before.entries) + own.count;
    since.entries += before.count;
    since.count -= before.count;
    levelling->before = mounted_last_touch(&before);
    levelling->since = mounted_last_touch(&since);
}

/* In board coordinates. */
static void find_drilled(const struct scene *scene, size_t index, bool slots, struct holes *holes)
{
    for (size_t i = 0; i < index; i++) {
        parts_add_holes(scene->parts.items[i].holes, holes);
        parts_add_holes(slots ? scene->parts.items[i].chained : NULL, holes);
    }
}

static struct cut_options cut_options_of(const struct part *part, const struct transform *side)
{
    return (struct cut_options){.name = part->words,
                                .attended = true,
                                .placed = true,
                                .placement = transform_after(side, &part->mirror)};
}

/* Around all that is cut or drilled with the map of this part. */
static bool find_area(const struct scene *scene, size_t index, const struct transform *side,
                      struct box *area, struct error *error)
{
    const struct part *part = &scene->parts.items[index];
    const struct part *end = scene->parts.items + scene->parts.count;

    *area = (struct box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    while (++part < end && part->kind != PART_FLIP && part->kind != PART_LEVEL) {
        struct cut_options options = cut_options_of(part, side);
        struct holes holes = {0};
        struct box box = *area;

        if (part->text &&
            !cut_find_area(scene->driver, part->text, &options, &box, scene->source->meter, error))
            return false;
        if (box.low.x <= box.high.x)
            *area = box_include(box_include(*area, box.low), box.high);
        parts_add_holes(part->holes, &holes);
        parts_add_holes(part->chained, &holes);
        for (size_t i = 0; i < holes.count; i++)
            *area = box_include(
                *area, transform_point(side, (struct point){holes.items[i].x, holes.items[i].y}));
        holes_free(&holes);
    }
    return area->low.x <= area->high.x ||
           error_set(error, "step %zu probes a side on which nothing is cut",
                     scene->parts.items[index].step);
}

/* ---- Describing it ---- */

static bool describe_level(const struct scene *scene, size_t index, const struct transform *side,
                           struct job_log *log, struct error *error)
{
    struct holes drilled = {0};
    struct box area;

    if (!find_area(scene, index, side, &area, error))
        return false;
    find_drilled(scene, index, true, &drilled);
    align_holes(&drilled, side);
    level_describe(log, area, strtod(scene->parts.items[index].words, NULL), &drilled);
    holes_free(&drilled);
    return true;
}

static bool describe_drilling(const struct scene *scene, const struct part *part,
                              const struct transform *side, const struct levelling *levelling,
                              struct job_log *log, struct error *error)
{
    struct holes holes = {0}, chained = {0};
    struct drill_options options = {.asks = true, .chained = &chained, .levelling = levelling};

    parts_add_holes(part->holes, &holes);
    parts_add_holes(part->chained, &chained);
    align_holes(&holes, side);
    align_holes(&chained, side);

    bool ok = drill_describe(log, scene->driver, &holes, options, error);
    holes_free(&holes);
    holes_free(&chained);
    return ok;
}

/* A new bit is zeroed at the map's corner, where the copper is least likely to be cut off. */
static void describe_question(const struct part *part, const struct levelling *levelling,
                              struct job_log *log)
{
    const struct heightmap *map = &levelling->map;
    struct operator_task task = {part->words, .makes_room = part->kind != PART_UNCLIP};
    struct error question, dirt;
    double lowest, highest;

    if (part->kind == PART_BIT && levelling_is_on(levelling))
        task.spot = &map->area.low;
    if (part->kind == PART_UNCLIP) {
        heightmap_range(map, &lowest, &highest);
        if (levelling_describe_dirt(map, lengths_shown(), &dirt))
            error_format(&question, "%s Clean it, and :board again; or %s", dirt.text, part->words);
        else
            error_format(&question, "the heights differ by %s; %s",
                         SHOWN("%.3f mm", highest - lowest), part->words);
        task.question = question.text;
    }
    operator_describe(log, task);
}

static bool describe(const struct scene *scene, size_t index, struct job_log *log,
                     struct error *error)
{
    const struct part *part = &scene->parts.items[index];
    const char *elapsed = job_find_entry(scene->source, JOB_ELAPSED_ENTRY);
    struct levelling levelling;
    struct transform side;
    bool ok = true;

    if (!find_side(scene, index, &side))
        return error_raise(error, ERROR_JOURNAL, "the journal lacks the marks of the second side");
    find_levelling(scene, index, &levelling);
    job_log_add(log, OPENED_ENTRY "%zu", index);
    if (part->kind == PART_LEVEL) {
        ok = describe_level(scene, index, &side, log, error);
    } else if (part->kind == PART_DRILL) {
        ok = describe_drilling(scene, part, &side, &levelling, log, error);
    } else if (part->kind == PART_CUT) {
        struct cut_options options = cut_options_of(part, &side);
        options.levelling = &levelling;
        cut_describe(log, scene->driver, part->text, &options);
    } else {
        describe_question(part, &levelling, log);
    }
    if (elapsed)
        job_log_add(log, JOB_ELAPSED_ENTRY "%s", elapsed);
    job_log_add(log, DESCRIBED_ENTRY);
    levelling_free(&levelling);
    return ok;
}

/* ---- Making it ---- */

/* While a bit is fitted, what it is for. */
static void paint_next_cut(const struct scene *scene, size_t index, struct picture *picture)
{
    struct cut_report report;
    struct transform side;

    while (index < scene->parts.count && !scene->parts.items[index].text)
        index++;
    if (index == scene->parts.count || !find_side(scene, index, &side))
        return;

    struct cut_options options = cut_options_of(&scene->parts.items[index], &side);
    cut_inspect(scene->driver, scene->parts.items[index].text, &options, picture, &report,
                scene->source->meter);
}

static void label(const struct scene *scene, size_t index, bool answered, struct job *job)
{
    static const char *const verbs[] = {
        [PART_BIT] = "fit the bit", [PART_LEVEL] = "level",  [PART_UNCLIP] = "level",
        [PART_CUT] = "cut ",        [PART_DRILL] = "drill ", [PART_FLIP] = "flip"};
    const struct part *part = &scene->parts.items[index];
    const struct transform *side = &scene->first_side;

    job->part = (struct job_part){
        .index = index,
        .count = scene->parts.count,
        .step = part->step,
        .follows_probing = part->kind == PART_UNCLIP,
        .wants_marks = part->kind == PART_FLIP && !part->mirrored && !answered,
        .turns_back_up = side->x_unit.x * side->y_unit.y > side->x_unit.y * side->y_unit.x,
    };
    snprintf(job->part.title, sizeof job->part.title, "step %zu of %zu: %s%s", part->step,
             scene->parts.items[scene->parts.count - 1].step, verbs[part->kind],
             part->kind == PART_CUT || part->kind == PART_DRILL ? part->words : "");
    text_defang(job->part.title);
    if (part->kind == PART_BIT && !answered)
        paint_next_cut(scene, index, &job->picture);
    if (job->part.follows_probing) {
        struct levelling levelling;
        find_levelling(scene, index, &levelling);
        job->picture.map = levelling.map;
    }
    if (job->part.wants_marks)
        find_drilled(scene, index, false, &job->picture.holes);
}

static struct job *make_part(const struct scene *scene, size_t index, struct error *error)
{
    enum part_kind kind = scene->parts.items[index].kind;
    const struct job_type *type = kind == PART_LEVEL   ? &level_job
                                  : kind == PART_CUT   ? &cut_job
                                  : kind == PART_DRILL ? &drill_job
                                                       : &operator_job;
    struct job_source own = entries_of(scene->source, index);
    struct job_log opening = {0};
    const char **entries = NULL;
    struct job *job = NULL;

    if (!own.count && describe(scene, index, &opening, error)) {
        own.entries = entries = job_log_own(&opening, &own.count);
        own.continues = false;
    }
    if (own.count)
        job = job_make(type, scene->driver, &own, error);
    if (job) {
        label(scene, index, operator_has_answered(&own), job);
        job->part.opening = opening;
    } else {
        job_log_free(&opening);
    }
    free(entries);
    return job;
}

/* Before anything moves: checks all whose position is known by now, and estimates the times. */
static bool survey_parts(struct scene *scene, struct buffer *times, struct error *error)
{
    struct transform side;

    buffer_add_text(times, "0"); /* the first is never one that is still to come */
    for (size_t index = 1; index < scene->parts.count; index++) {
        scene->assumes_marks |= !find_side(scene, index, &side);

        struct job *job = make_part(scene, index, error);
        if (!job && !scene->assumes_marks)
            return false;
        /* A question has no estimate, and takes the machine next to no time. */
        buffer_printf(times, " %.0f",
                      !job                      ? -1
                      : job->time_left == NEVER ? 0
                                                : clock_seconds(job->time_left));
        job_close(job);
    }
    scene->assumes_marks = false;
    return true;
}

static nanos time_after(const struct scene *scene, size_t index, const char *times)
{
    double seconds[MOST_PARTS], sum = 0;

    if (!times || !job_read_numbers(times, "", seconds, scene->parts.count, LONGEST_PART_S))
        return NEVER;
    while (++index < scene->parts.count) {
        if (seconds[index] < 0)
            return NEVER;
        sum += seconds[index];
    }
    return clock_from_seconds(sum);
}

static struct job *make_current(const struct driver *driver, const struct job_source *source,
                                struct error *error)
{
    struct scene scene = {driver, .source = source};
    const char *next = job_find_entry(source, JOB_NEXT_ENTRY);
    size_t index = 0;

    if (!mounted_read_transform(job_find_entry(source, BOARD_ENTRY), &scene.first_side) ||
        !parts_read(source, &scene.parts) || (next && !job_read_count(next, "", &index)) ||
        index >= scene.parts.count) {
        (void)error_raise(error, ERROR_JOURNAL,
                          "the board job's journal is damaged, or from a later version");
        return NULL;
    }

    struct buffer times = {0};
    bool ok = job_find_entry(source, OPENED_ENTRY) || survey_parts(&scene, &times, error);
    struct job *job = ok ? make_part(&scene, index, error) : NULL;

    if (job && times.size)
        job_log_add(&job->part.opening, TIMES_ENTRY "%s", buffer_text(&times));
    if (job)
        job->part.time_after = time_after(
            &scene, index, times.size ? buffer_text(&times) : job_find_entry(source, TIMES_ENTRY));
    buffer_free(&times);
    return job;
}

const struct job_type board_job = {
    .name = "board",
    .item = "step",
    .settings = settings,
    .abilities = CAN_TOUCH,
    .make_part = make_current,
};
