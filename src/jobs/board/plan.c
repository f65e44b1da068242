#include "jobs/board/plan.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "base/units.h"
#include "jobs/probe/level.h"

#define VERSION 1
#define MOST_WORDS 16

static const char *const action_names[] = {
    [BOARD_LEVEL] = "level", [BOARD_CUT] = "cut", [BOARD_DRILL] = "drill", [BOARD_FLIP] = "flip"};

void board_drop(struct board *board, size_t step)
{
    struct board_step *steps = board->steps;

    free(steps[step].text);
    picture_free(&steps[step].picture);
    memmove(&steps[step], &steps[step + 1], (--board->count - step) * sizeof *steps);
}

void board_free(struct board *board)
{
    while (board->count)
        board_drop(board, board->count - 1);
}

/* ---- Names ---- */

static enum board_layer layer_of_word(const char *word)
{
    static const char *const words[] = {
        [LAYER_FRONT] = " front top f gtl cmp toplayer topcopper ",
        [LAYER_BACK] = " back bottom bot b gbl sol bottomlayer bottomcopper ",
        [LAYER_HOLES] = " drill drills milldrill drl xln pth npth holes ",
        [LAYER_OUTLINE] = " outline cutout edge profile gko gm boardoutlinelayer boardoutline ",
    };

    for (enum board_layer layer = LAYER_FRONT; layer < COUNT_OF(words); layer++)
        if (strstr(words[layer], word))
            return layer;
    return LAYER_OTHER;
}

/* The last known word counts, since the board's name comes first. "cutout_top" is one word. */
enum board_layer board_layer_of(const char *file)
{
    enum board_layer found = LAYER_OTHER, previous = LAYER_OTHER;
    bool is_print = false;

    while (*file) {
        char word[NAME_MAX + 3] = " ";
        size_t size = 1;
        for (; isalpha((unsigned char)*file) && size <= NAME_MAX; file++)
            word[size++] = (char)tolower((unsigned char)*file);
        word[size] = ' ';
        file += size == 1;

        enum board_layer layer = layer_of_word(word);
        is_print |= strstr(word, "silk") || strstr(word, "paste ") || strstr(word, "mask ");
        if (layer != LAYER_OTHER && previous != LAYER_OUTLINE)
            found = layer;
        previous = size > 1 ? layer : previous;
    }
    return is_print ? LAYER_OTHER : found;
}

/* ---- Geometry ---- */

struct transform mirror_transform(struct mirror mirror)
{
    bool x = mirror.about == MIRROR_X, y = mirror.about == MIRROR_Y;

    return (struct transform){
        {x ? -1 : 1, 0}, {0, y ? -1 : 1}, {x ? 2 * mirror.at : 0, y ? 2 * mirror.at : 0}};
}

bool board_step_bounds(const struct board_step *step, struct box *box)
{
    const struct picture *picture = &step->picture;
    struct transform back = mirror_transform(step->mirror);
    struct box own = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

    if (picture->holes.count)
        own = holes_bounds(&picture->holes);
    for (size_t i = 0; i < picture->holes.slot_count; i++)
        own =
            box_include(box_include(own, picture->holes.slots[i].from), picture->holes.slots[i].to);
    for (size_t i = 0; i < picture->stroke_count; i++)
        if (picture->strokes[i].kind == STROKE_CUT)
            own = box_include(box_include(own, picture->strokes[i].from), picture->strokes[i].to);
    if (own.low.x > own.high.x)
        return false;

    struct point corner = transform_point(&back, own.low);
    *box = box_include((struct box){corner, corner}, transform_point(&back, own.high));
    return true;
}

struct box board_bounds(const struct board *board)
{
    struct box all = {0}, box;
    bool any = false;

    for (size_t i = 0; i < board->count; i++) {
        if (!board_step_bounds(&board->steps[i], &box))
            continue;
        all = any ? box_include(box_include(all, box.low), box.high) : box;
        any = true;
    }
    return all;
}

void board_add_holes(const struct board_step *step, struct holes *holes)
{
    const struct holes *own = &step->picture.holes;
    struct transform back = mirror_transform(step->mirror);

    for (size_t i = 0; i < own->count; i++) {
        struct point at = transform_point(&back, (struct point){own->items[i].x, own->items[i].y});
        holes_add(holes, (struct hole){at.x, at.y, own->items[i].diameter});
    }
    for (size_t i = 0; i < own->slot_count; i++) /* only a drill file has them, and no mirror */
        holes_add_slot(holes, own->slots[i]);
}

/* ---- Writing ---- */

static void write_name(const char *name, struct buffer *text)
{
    const char *quote = strchr(name, '"') ? "'" : strpbrk(name, " \t\r\v\f'#") ? "\"" : "";

    buffer_printf(text, " %s%s%s", quote, name, quote);
}

void board_write_step(const struct board_step *step, enum unit unit, struct buffer *text)
{
    const struct mirror *mirror = &step->mirror;

    buffer_add_text(text, action_names[step->action]);
    if (*step->file)
        write_name(step->file, text);
    if (step->action == BOARD_LEVEL && step->pitch != LEVEL_PITCH_MM)
        buffer_add_text(text, lengths_in(unit, " %.10gmm", step->pitch).text);
    if (step->action == BOARD_FLIP && mirror->about == MIRROR_NONE)
        buffer_add_text(text, " marks");
    if (step->action == BOARD_CUT && mirror->about != MIRROR_NONE)
        buffer_add_text(text, mirror->about == MIRROR_UNKNOWN ? " mirrored ?" : " mirrored");
    if (mirror->about >= MIRROR_X)
        buffer_printf(text, " %c %s", mirror->about == MIRROR_X ? 'x' : 'y',
                      lengths_in(unit, "%.10gmm", mirror->at).text);
    buffer_add_text(text, step->flags);
}

void board_write(const struct board *board, const char *folder, struct buffer *text)
{
    buffer_printf(text, "jogdeck board %d\n", VERSION);
    if (folder) {
        buffer_add_text(text, "folder");
        write_name(folder, text);
        buffer_add_byte(text, '\n');
    }
    buffer_printf(text, "side %s\n", board->back_first ? "back" : "front");
    for (size_t i = 0; i < board->count; i++) {
        board_write_step(&board->steps[i], UNIT_MM, text);
        buffer_add_byte(text, '\n');
    }
}

/* ---- Reading ---- */

static bool parse_mm(const char *word, double *mm, struct error *error)
{
    struct length length;

    if (!length_parse(word, &length, error))
        return false;
    *mm = length.value == 0 ? 0 : length_mm(length);
    return ((length.unit != UNIT_STEPS || length.value == 0) && fabs(*mm) < HOLES_REACH_MM) ||
           error_set(error, "\"%.40s\" needs its unit, as in %s", word,
                     lengths_either("10mm", "1in"));
}

bool mirror_parse(int count, char **words, struct mirror *mirror, struct error *error)
{
    *mirror = (struct mirror){.about = MIRROR_NONE};
    if (count == 1 && text_same(words[0], "no"))
        return true;
    if (count != 2 || (!text_same(words[0], "x") && !text_same(words[0], "y")))
        return error_set(error, "name the line that is the mirror, as in %s",
                         lengths_either("x 0mm or y 25mm", "x 0in or y 1in"));
    mirror->about = text_same(words[0], "x") ? MIRROR_X : MIRROR_Y;
    return parse_mm(words[1], &mirror->at, error);
}

static bool parse_file(int count, char **words, struct board_step *step, struct error *error)
{
    if (!count || !*words[0] || strlen(words[0]) >= sizeof step->file)
        return error_set(error, "a file's name must follow, of at most %d bytes", NAME_MAX);
    text_copy(step->file, sizeof step->file, words[0]);
    if (step->action == BOARD_DRILL) {
        for (int i = 1; i < count; i++) {
            size_t used = strlen(step->flags), room = sizeof step->flags - used;
            if (strpbrk(words[i], " \t\"'"))
                return error_set(error, "a flag has neither blanks nor quotes");
            if ((size_t)snprintf(step->flags + used, room, " %s", words[i]) >= room)
                return error_set(error, "the flags are too long");
        }
        return true;
    }
    if (count == 1)
        return true;
    if (!text_same(words[1], "mirrored"))
        return error_set(error, "\"%.40s\" is not understood; put a name with blanks in quotes",
                         words[1]);
    step->mirror.about = MIRROR_UNKNOWN;
    return (count == 3 && text_same(words[2], "?")) ||
           mirror_parse(count - 2, words + 2, &step->mirror, error);
}

static bool parse_step(int count, char **words, struct board *board, struct error *error)
{
    struct board_step step = {.mirror.about = MIRROR_NONE, .pitch = LEVEL_PITCH_MM};
    bool ok;

    while (!text_same(words[0], action_names[step.action]))
        if (++step.action == COUNT_OF(action_names))
            return error_set(error, "\"%.40s\" is no step: they are level, cut, drill and flip",
                             words[0]);
    if (board->count == BOARD_MOST_STEPS)
        return error_set(error, "%d steps are the most", BOARD_MOST_STEPS);
    for (size_t i = 0; i < board->count && step.action == BOARD_FLIP; i++)
        if (board->steps[i].action == BOARD_FLIP)
            return error_set(error, "a board is turned over only once");
    if (step.action == BOARD_LEVEL)
        ok = count == 1 ||
             (count == 2 && parse_mm(words[1], &step.pitch, error) && step.pitch > 0) ||
             error_set(error, "only a pitch may follow level, as in 5mm");
    else if (step.action == BOARD_FLIP)
        ok = (count == 2 && text_same(words[1], "marks")) ||
             mirror_parse(count - 1, words + 1, &step.mirror, error);
    else
        ok = parse_file(count - 1, words + 1, &step, error);
    board->steps[board->count] = step;
    board->count += ok;
    return ok;
}

static bool parse_line(int count, char **words, struct board *board, struct error *error)
{
    if (text_same(words[0], "folder") && count == 2) {
        size_t used = *words[1] == '/' ? 0 : strlen(board->folder), room = PATH_MAX - used;
        return (size_t)snprintf(board->folder + used, room, "%s%s", words[1],
                                text_ends_with(words[1], "/") ? "" : "/") < room ||
               error_set(error, "the folder's name is too long");
    }
    if (!text_same(words[0], "side"))
        return parse_step(count, words, board, error);
    board->back_first = count == 2 && text_same(words[1], "back");
    return (!board->count && (board->back_first || (count == 2 && text_same(words[1], "front")))) ||
           error_set(error, "side is front or back, and comes before the steps");
}

static bool parse_title(int count, char **words, struct error *error)
{
    long version;

    if (count != 3 || !text_same(words[0], "jogdeck") || !text_same(words[1], "board") ||
        !text_to_long(words[2], &version))
        return error_set(error, "a board's file begins with \"jogdeck board %d\"; or name a folder",
                         VERSION);
    return version == VERSION || error_set(error, "version %ld is for a later jogdeck", version);
}

bool board_parse(char *text, struct board *board, int *line, struct error *error)
{
    bool titled = false;
    char *row, *words[MOST_WORDS];

    for (*line = 1; (row = text_next_line(&text)); ++*line) {
        row = text_trim(row);
        if (!*row || *row == '#')
            continue;

        int count = text_split(row, words, MOST_WORDS);
        if (count < 1)
            return error_set(error, "a quote is open, or there are too many words");
        if (!(titled ? parse_line(count, words, board, error) : parse_title(count, words, error)))
            return false;
        titled = true;
    }
    *line = 0;
    return board->count || error_set(error, "there is no step in it");
}
