#include "commands/review.h"

#include <math.h>
#include <stdio.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/placing.h"

#define LARGEST_DIAMETER_MM 100.0
#define USUAL_DIAMETER_MM 0.8
#define SMALL_STRETCH 0.05 /* past this, the finder has judged the marks at a wrong size */

bool hole_edited(struct session *session)
{
    session_edit(session)->holes_edits++;
    session_edit(session)->holes_are_latest = true;
    return true;
}

static bool read_true_length(const char *word, const char *what, double most_mm, double *mm,
                             struct error *error)
{
    struct length length;

    if (!length_parse(word, &length, error))
        return false;
    *mm = length_mm(length);
    return (length.unit != UNIT_STEPS && *mm > 0 && *mm <= most_mm) ||
           error_set(error, "a %s needs its unit, as in %s, and is at most %s", what,
                     lengths_either("0.8mm", "0.032in"), SHOWN("%.0f mm", most_mm));
}

bool hole_read_diameter(const char *word, double *mm, struct error *error)
{
    return read_true_length(word, "diameter", LARGEST_DIAMETER_MM, mm, error);
}

void hole_say(struct session *session, enum message_kind kind, const char *lead, size_t index,
              const struct hole *hole, const char *tail)
{
    enum unit unit = message_unit(kind);

    session_say(session, kind, "%s%zu: %s%s%s", lead, index + 1,
                lengths_in(unit, "x=%.3fmm y=%.3fmm", hole->x, hole->y).text,
                hole->diameter > 0 ? lengths_in(unit, " diameter=%.3fmm", hole->diameter).text : "",
                tail);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* ---- Doubtful marks ---- */

bool hole_doubtful(struct session *session, int count, char **words, struct error *error)
{
    const struct review *review = &session_work(session)->review;
    char tail[32];

    (void)words;
    if (count)
        return error_set(error, "usage: :hole doubtful");
    for (size_t i = 0; i < review->doubtful; i++) {
        const struct candidate *candidate = &review->spots[i].candidate;
        snprintf(tail, sizeof tail, " confidence=%.2f", candidate->confidence);
        if (review->spots[i].verdict == VERDICT_OPEN)
            hole_say(session, MESSAGE_OUTPUT, "", i, &candidate->hole, tail);
    }
    if (!review_open_count(review))
        session_say(session, MESSAGE_NOTICE, "no mark is doubtful");
    return true;
}

/* "N", "X Y", or nothing for the likeliest. */
static bool read_doubtful(const struct session *session, int count, char **words, size_t *index,
                          struct error *error)
{
    const struct review *review = &session_work(session)->review;
    struct point at;
    long number;

    if (count == 0)
        return review_next_open(review, review->doubtful - 1, 1, index);
    if (count > 1)
        return placing_read_point(session, count, words, &at, error) &&
               (review_find_open(review, at, HOLE_REACH_MM, index) ||
                error_set(error, "no doubtful mark is within %s",
                          SHOWN("%.0f mm of %.3f, %.3f mm", HOLE_REACH_MM, at.x, at.y)));
    if (!text_to_long(words[0], &number) || number < 1 || (size_t)number > review->doubtful)
        return error_set(error, "\"%.20s\" is not a doubtful mark: :hole doubtful lists them",
                         words[0]);
    *index = (size_t)number - 1;
    return review->spots[*index].verdict == VERDICT_OPEN ||
           error_set(error, "mark %ld is settled already", number);
}

static bool judge(struct session *session, int count, char **words, enum verdict verdict,
                  struct error *error)
{
    struct review *review = &session_edit(session)->review;
    struct holes *holes = &session_edit(session)->holes;
    bool all = count == 1 && text_same(words[0], "all"), accepts = verdict == VERDICT_HOLE;
    size_t open = review_open_count(review), index = 0;

    if (!open && !all)
        return error_set(error, "no mark is doubtful");
    if (!all && !read_doubtful(session, count, words, &index, error))
        return false;
    if (accepts && holes->count + (all ? open : 1) > HOLES_LIMIT)
        return error_set(error, "%d holes are the most", HOLES_LIMIT);
    review_edit(review);
    for (size_t i = index; i < (all ? review->doubtful : index + 1); i++)
        if (review->spots[i].verdict == VERDICT_OPEN)
            review_judge(review, holes, i, verdict);
    if (all)
        session_say(session, MESSAGE_NOTICE, "%s %zu mark%s", accepts ? "accepted" : "rejected",
                    open, plural(open));
    else
        hole_say(session, MESSAGE_NOTICE, accepts ? "accepted as hole " : "rejected mark ",
                 accepts ? holes->count - 1 : index, &review->spots[index].candidate.hole, "");
    return hole_edited(session);
}

bool hole_accept(struct session *session, int count, char **words, struct error *error)
{
    return judge(session, count, words, VERDICT_HOLE, error);
}

bool hole_reject(struct session *session, int count, char **words, struct error *error)
{
    return judge(session, count, words, VERDICT_NO_HOLE, error);
}

/* ---- More like this one ---- */

/* It has its own copy of the picture, since a stop leaves it to end by itself. */
struct search {
    struct command_task command;
    struct backdrop backdrop;
    struct hole example;
    struct holes alike;
};

static bool search_picture(struct task *task)
{
    struct search *search = (struct search *)task;

    return backdrop_find_alike(&search->backdrop, search->example, &search->alike, &task->meter) ||
           error_set(&task->error, "cancelled");
}

static void release_search(struct task *task)
{
    struct search *search = (struct search *)task;

    raster_free(&search->backdrop.picture);
    holes_free(&search->alike);
}

static bool learn(struct session *session, struct command_task *task, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);

    (void)error;
    review_edit(&workpiece->review);

    size_t added =
        review_learn(&workpiece->review, &workpiece->holes, &((struct search *)task)->alike);
    if (added)
        session_say(session, MESSAGE_NOTICE, "added %zu hole%s like it; :hole undo takes %s back",
                    added, plural(added), added == 1 ? "it" : "them");
    else
        session_say(session, MESSAGE_NOTICE, "no other spot looks like it");
    return hole_edited(session);
}

/* A hole, a doubtful mark, or a bare spot with the size of the nearest hole. */
static struct hole example_at(const struct workpiece *workpiece, struct point at)
{
    const struct holes *holes = &workpiece->holes;
    struct hole example = {at.x, at.y, USUAL_DIAMETER_MM};
    double reach = HOLE_REACH_MM / 2;
    size_t index;

    if (review_find_hole(holes, at, INFINITY, &index)) {
        const struct hole *hole = &holes->items[index];
        double distance = hypot(hole->x - at.x, hole->y - at.y);
        example.diameter = hole->diameter;
        if (distance <= reach) {
            example = *hole;
            reach = distance;
        }
    }
    if (review_find_open(&workpiece->review, at, reach, &index))
        example = workpiece->review.spots[index].candidate.hole;
    return example;
}

bool hole_more(struct session *session, int count, char **words, struct error *error)
{
    const struct review *review = &session_work(session)->review;
    struct search search = {.command = {{.work = search_picture, .release = release_search},
                                        "searching the picture",
                                        .finish = learn}};
    struct point at;

    if (review->dpi[0] == 0)
        return error_set(error, "these holes come from no picture that could be searched");
    if (!placing_read_point(session, MIN_OF(count, 2), words, &at, error))
        return false;
    search.example = example_at(session_work(session), at);
    if (count == 3 && !hole_read_diameter(words[2], &search.example.diameter, error))
        return false;
    if (backdrop_shade(&review->backdrop, (struct box){at, at}) < 0)
        return error_set(error, "%s is off the picture", SHOWN("%.3f, %.3f mm", at.x, at.y));
    search.backdrop = backdrop_of(&review->backdrop.picture, review->backdrop.box);
    return command_offload(session, mem_copy(&search, sizeof search));
}

/* ---- Sizes ---- */

static int compare_groups(const void *left, const void *right)
{
    long a = *(const long *)left, b = *(const long *)right;

    return (a > b) - (a < b);
}

static void list_sizes(struct session *session)
{
    const struct holes *holes = &session_work(session)->holes;
    long *groups = mem_alloc(holes->count, sizeof *groups);

    for (size_t i = 0; i < holes->count; i++)
        groups[i] = review_size_group(holes->items[i].diameter);
    qsort(groups, holes->count, sizeof *groups, compare_groups);
    for (size_t first = 0, end = 0; first < holes->count; first = end) {
        char size[32] = "unknown";
        while (end < holes->count && groups[end] == groups[first])
            end++;
        if (groups[first])
            snprintf(size, sizeof size, "%s",
                     lengths_in(lengths_printed(), "%.2fmm", (double)groups[first] / 100).text);
        session_say(session, MESSAGE_OUTPUT, "%s: %zu hole%s", size, end - first,
                    plural(end - first));
    }
    free(groups);
}

/* The holes from `first` to `last` whose size is from `least` to `most`. */
struct choice {
    size_t first, last;
    double least, most;
};

/* "N", "all", "unknown", "SIZE" or "LEAST MOST". */
static bool read_choice(const struct session *session, int count, char **words,
                        struct choice *choice, struct error *error)
{
    long number;

    *choice = (struct choice){0, session_work(session)->holes.count - 1, 0, HOLES_MAX_DIAMETER_MM};
    if (count == 1 && text_to_long(words[0], &number)) {
        bool ok = placing_read_number(session, words[0], &choice->first, error);
        choice->last = choice->first;
        return ok;
    }
    if (count == 1 && text_same(words[0], "unknown"))
        choice->most = 0;
    return (count == 1 && (text_same(words[0], "all") || choice->most == 0)) ||
           (hole_read_diameter(words[0], &choice->least, error) &&
            hole_read_diameter(words[count - 1], &choice->most, error));
}

bool hole_size(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    struct choice choice;
    size_t changed = 0;
    double diameter;

    if (!placing_need_holes(session, error))
        return false;
    if (count == 0) {
        list_sizes(session);
        return true;
    }
    if (count == 1)
        return error_set(error,
                         "usage: :hole size [N | all | unknown | SIZE | LEAST MOST] DIAMETER");
    if (!read_choice(session, count - 1, words, &choice, error) ||
        !hole_read_diameter(words[count - 1], &diameter, error))
        return false;
    review_edit(&workpiece->review);
    for (size_t i = choice.first; i <= choice.last; i++) {
        long group = review_size_group(workpiece->holes.items[i].diameter);
        if (group >= review_size_group(choice.least) && group <= review_size_group(choice.most)) {
            review_resize(&workpiece->review, &workpiece->holes, i, diameter);
            changed++;
        }
    }
    if (!changed)
        return error_set(error, "no hole has that size; :hole size lists them");
    session_say(session, MESSAGE_NOTICE, "%zu hole%s now %s wide", changed,
                changed == 1 ? " is" : "s are", SHOWN("%.3f mm", diameter));
    return hole_edited(session);
}

/* ---- The scale ---- */

static bool may_stretch(const struct session *session, struct error *error)
{
    return !placement_is_set(mounting_placement(&session_work(session)->mounting, WORK_HOLES)) ||
           error_set(error, "the board is placed by these positions: :align clear first");
}

/* Reads the picture again. The two ends are given in pixels, which hold at any scale. */
static bool read_anew(struct session *session, const struct point ends[2], double length_mm,
                      struct error *error)
{
    const struct workpiece *workpiece = session_work(session);
    const struct review *review = &workpiece->review;
    char path[sizeof workpiece->holes_name], flags[sizeof review->flags], span[160];
    char *words[MAX_WORDS] = {path};
    double across = review->dpi[0] / MM_PER_INCH, down = review->dpi[1] / MM_PER_INCH;
    double top = review->backdrop.box.high.y;

    text_copy(path, sizeof path, workpiece->holes_name);
    text_copy(flags, sizeof flags, review->flags);
    snprintf(span, sizeof span, "--span=%.2f,%.2f,%.2f,%.2fpx=%.4f", ends[0].x * across,
             (top - ends[0].y) * down, ends[1].x * across, (top - ends[1].y) * down, length_mm);

    int count = 1 + text_split(flags, words + 1, MAX_WORDS - 2);
    count = MIN_OF(count, MAX_WORDS - 1);
    count -= count > 1 && text_starts_with(words[count - 1], "--span="); /* from the last time */
    words[count++] = span;
    if (review->change_count)
        session_say(session, MESSAGE_NOTICE,
                    "the picture is searched anew, without the edits so far");
    return command_load_holes(session, count, words, error);
}

bool hole_scale(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    struct point ends[2];
    double length_mm;

    if (count != 3)
        return error_set(error, "usage: :hole scale N M LENGTH, the true distance of two holes");
    if (workpiece->review.dpi[0] == 0)
        return error_set(error, "only the holes of a picture have a scale to set");
    if (!placing_read_point(session, 1, words, &ends[0], error) ||
        !placing_read_point(session, 1, words + 1, &ends[1], error) ||
        !read_true_length(words[2], "distance", 2000, &length_mm, error) ||
        !may_stretch(session, error))
        return false;

    double apart = hypot(ends[0].x - ends[1].x, ends[0].y - ends[1].y);
    if (apart == 0)
        return error_set(error, "give two different holes, far apart");
    if (workpiece->review.unscaled || fabs(length_mm / apart - 1) > SMALL_STRETCH)
        return read_anew(session, ends, length_mm, error);
    review_edit(&workpiece->review);
    review_stretch(&workpiece->review, &workpiece->holes, length_mm / apart);
    session_say(session, MESSAGE_NOTICE,
                "they were %s apart: all positions are now %.4f times as far",
                SHOWN("%.3f mm", apart), length_mm / apart);
    return hole_edited(session);
}

bool hole_undo(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);

    (void)words;
    if (count)
        return error_set(error, "usage: :hole undo");
    if (review_undo_stretches(&workpiece->review) && !may_stretch(session, error))
        return false;
    if (!review_undo(&workpiece->review, &workpiece->holes))
        return error_set(error, "there is no edit to take back");
    session_say(session, MESSAGE_NOTICE, "undone: %zu hole%s", workpiece->holes.count,
                plural(workpiece->holes.count));
    return hole_edited(session);
}
