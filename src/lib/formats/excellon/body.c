#include "formats/excellon/body.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "formats/excellon/arc.h"
#include "formats/excellon/tools.h"
#include "formats/holewrite.h"

enum action {
    NOTHING,
    OPEN_HEADER,
    DRILL_MODE,
    RAPID_MODE,
    CUT_MODE,
    PLUNGE,
    LIFT,
    SLOT,
    CIRCLE,
    ABSOLUTE,
    RELATIVE,
    SET_ORIGIN,
    DWELL,
    PAUSE,
    END,
};

/* Any other G or M code is refused: patterns, mirrors, offsets and canned text all move holes. */
static const struct code {
    char letter;
    int number;
    enum action action;
} codes[] = {
    {'G', 0, RAPID_MODE},  {'G', 1, CUT_MODE},     {'G', 2, CUT_MODE},  {'G', 3, CUT_MODE},
    {'G', 4, DWELL},       {'G', 5, DRILL_MODE},   {'G', 32, CIRCLE},   {'G', 33, CIRCLE},
    {'G', 40, NOTHING},    {'G', 41, NOTHING},     {'G', 42, NOTHING},  {'G', 81, DRILL_MODE},
    {'G', 85, SLOT},       {'G', 87, SLOT},        {'G', 90, ABSOLUTE}, {'G', 91, RELATIVE},
    {'G', 93, SET_ORIGIN}, {'M', 0, PAUSE},        {'M', 6, NOTHING},   {'M', 9, NOTHING},
    {'M', 14, PLUNGE},     {'M', 15, PLUNGE},      {'M', 16, LIFT},     {'M', 17, LIFT},
    {'M', 30, END},        {'M', 48, OPEN_HEADER},
};

/* Sequence numbers, a tool's fields, feeds, depths, arcs and repeats. */
#define OTHER_LETTERS "NTCFSBHZAIJR"

struct machine {
    const struct survey *survey;
    const struct notation *notation;
    struct holes *holes;
    struct holefile_report *report;
    struct tools tools;
    double mm_per_unit;
    struct point at, origin; /* in mm; `at` counts from `origin` */
    enum action mode;        /* DRILL_MODE, RAPID_MODE or CUT_MODE */
    bool relative, in_header, begun, paused, ended;
    bool path_counted;   /* the routed path under way is among the slots */
    bool path_kept;      /* and it has a stroke in the list */
    int way, side;       /* of arcs, and of the cutter; as in struct slot */
    double radius;       /* of the last arc or circle that gave one */
    bool just_drilled;   /* the last block was a hole */
    bool tool_has_holes; /* since it was selected */
    int last_defined;    /* in a header that may never be closed */
};

/* The X and Y words between two codes. */
struct target {
    const struct word *x, *y;
};

static bool is_given(struct target target)
{
    return target.x || target.y;
}

static double length_of(const struct machine *machine, const struct word *word)
{
    return word ? notation_value(machine->notation, word) * machine->mm_per_unit : 0;
}

static struct point position(const struct machine *machine)
{
    return (struct point){machine->origin.x + machine->at.x, machine->origin.y + machine->at.y};
}

static void move(struct machine *machine, struct target target, bool relative)
{
    if (target.x)
        machine->at.x = length_of(machine, target.x) + (relative ? machine->at.x : 0);
    if (target.y)
        machine->at.y = length_of(machine, target.y) + (relative ? machine->at.y : 0);
}

/* Some files have no T word after the header, or none at all: M00 then asks for the next tool. */
static bool find_tool(struct machine *machine, struct error *error)
{
    struct tools *tools = &machine->tools;

    if (!machine->survey->selects_tools && tools->current == NO_TOOL)
        tools->current = 1;
    else if (machine->in_header && tools->current == NO_TOOL)
        tools->current = machine->last_defined;
    if (!machine->paused || !machine->tool_has_holes)
        return true;
    if (machine->survey->selects_tools || tools->current == TOOLS_LIMIT)
        return error_set(error, "holes follow M00 with no T word, so their tool is unknown");
    tools->current++;
    return true;
}

static bool drill(struct machine *machine, struct error *error)
{
    struct hole hole = {position(machine).x, position(machine).y, 0};

    if (!find_tool(machine, error) || !tools_diameter(&machine->tools, &hole.diameter, error))
        return false;
    if (!(fabs(hole.x) <= HOLES_REACH_MM && fabs(hole.y) <= HOLES_REACH_MM))
        return error_set(error, "a hole beyond the limit of %s", SHOWN("%.0f mm", HOLES_REACH_MM));
    if (machine->holes->count == HOLES_LIMIT)
        return error_set(error, "more than the limit of %d holes", HOLES_LIMIT);
    holes_add(machine->holes, hole);
    machine->paused = machine->in_header = false;
    machine->tool_has_holes = machine->just_drilled = true;
    return true;
}

static bool repeat(struct machine *machine, const struct word *times, struct target step,
                   struct error *error)
{
    if (times->has_point || times->value < 0 || machine->mode != DRILL_MODE || !is_given(step))
        return error_set(error, "R must be a count of holes, followed by a step in X or Y");
    if (times->value > (double)(HOLES_LIMIT - machine->holes->count))
        return error_set(error, "the repeat goes past the limit of %d holes", HOLES_LIMIT);
    for (long i = 0; i < (long)times->value; i++) {
        move(machine, step, true);
        if (!drill(machine, error))
            return false;
    }
    return true;
}

/* From `from` to where the machine is now. A slot is not drilled, so it may do without a size. */
static struct slot stroke_from(const struct machine *machine, struct point from)
{
    struct slot slot = {.from = from, .to = position(machine)};
    struct error ignored;

    if (!tools_diameter(&machine->tools, &slot.width, &ignored))
        slot.width = 0;
    return slot;
}

static void route(struct machine *machine, const struct block *block, struct point from)
{
    const struct word *i = block_word(block, 'I'), *j = block_word(block, 'J');
    struct slot slot = stroke_from(machine, from);

    if (machine->way && (i || j))
        arc_bend_by_offset(&slot, machine->way,
                           (struct point){length_of(machine, i), length_of(machine, j)});
    else if (machine->way)
        arc_bend_by_radius(&slot, machine->way, machine->radius);
    slot.joined = machine->path_kept;
    slot.side = machine->side;
    holes_add_slot(machine->holes, slot);
    machine->path_kept = true;
}

/* G32 and G33 give the finished hole's centre and radius. */
static void route_circle(struct machine *machine)
{
    struct slot slot = stroke_from(machine, position(machine));
    double radius = machine->radius - slot.width / 2;

    if (radius > 0) {
        slot.from.x = slot.to.x += radius;
        arc_bend_by_offset(&slot, machine->way, (struct point){-radius, 0});
    }
    holes_add_slot(machine->holes, slot);
}

/* M15 and then M16 make a round hole with the cutter. */
static void end_path(struct machine *machine)
{
    if (machine->path_counted && !machine->path_kept)
        holes_add_slot(machine->holes, stroke_from(machine, position(machine)));
    machine->path_counted = machine->path_kept = false;
}

static void begin_path(struct machine *machine)
{
    machine->report->slots += !machine->path_counted;
    machine->path_counted = true;
}

/* Coordinates that no code has taken for itself. */
static bool go_to(struct machine *machine, const struct block *block, struct target target,
                  struct error *error)
{
    if (block_word(block, 'R') && machine->mode == DRILL_MODE)
        return repeat(machine, block_word(block, 'R'), target, error);
    if (!is_given(target))
        return true;

    struct point from = position(machine);
    move(machine, target, machine->relative);
    if (machine->mode == DRILL_MODE)
        return drill(machine, error);
    if (machine->mode == CUT_MODE && (machine->path_counted || block_word(block, 'G'))) {
        begin_path(machine);
        route(machine, block, from);
    } else if (!machine->path_counted && !block_word(block, 'G')) {
        holefile_warn(machine->report, "positions after a route with no G05 are moves, not holes");
    }
    return true;
}

static void set_origin(struct machine *machine, struct target target)
{
    machine->origin = (struct point){length_of(machine, target.x), length_of(machine, target.y)};
    if (machine->origin.x != 0 || machine->origin.y != 0)
        holefile_warn(machine->report, "G93 shifts the holes by %s",
                      SHOWN("%.3f, %.3f mm", machine->origin.x, machine->origin.y));
}

/* The codes that change state, and leave the coordinates around them to go_to(). */
static void switch_state(struct machine *machine, enum action action)
{
    if (action == DRILL_MODE || action == RAPID_MODE || action == CUT_MODE)
        machine->mode = action;
    if (action == DRILL_MODE || action == RAPID_MODE || action == LIFT)
        end_path(machine);
    if (action == ABSOLUTE || action == RELATIVE)
        machine->relative = action == RELATIVE;
    if (action == PLUNGE)
        begin_path(machine);
    machine->in_header |= action == OPEN_HEADER;
    machine->paused |= action == PAUSE;
    machine->ended |= action == END;
}

/* Obeys a code. `before` and `after` are its neighbours, and are cleared if it takes them. */
static void obey_code(struct machine *machine, enum action action, bool after_hole,
                      struct target *before, struct target *after)
{
    if (action == SLOT) {
        /* On a line of its own, G85 starts from the position before, which was no hole then. */
        if (!is_given(*before) && after_hole)
            machine->holes->count--;
        move(machine, *before, machine->relative);
        *before = (struct target){0};
    }
    if (action == SLOT || action == CIRCLE) {
        struct point from = position(machine);
        move(machine, *after, machine->relative);
        machine->report->slots++;
        if (action == SLOT)
            holes_add_slot(machine->holes, stroke_from(machine, from));
        else
            route_circle(machine);
    }
    if (action == SET_ORIGIN)
        set_origin(machine, *after);
    if (action == SLOT || action == CIRCLE || action == SET_ORIGIN || action == DWELL ||
        action == PAUSE || action == END)
        *after = (struct target){0}; /* for the last two, where the table is to park */
}

static const struct code *find_code(const struct word *word)
{
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (codes[i].letter == word->letter && codes[i].number == word->value)
            return &codes[i];
    return NULL;
}

/* Collects X and Y from *index up to the next code. */
static bool read_target(const struct block *block, size_t *index, struct target *target,
                        struct error *error)
{
    *target = (struct target){0};
    for (; *index < block->count && !find_code(&block->words[*index]); ++*index) {
        const struct word *word = &block->words[*index];
        const struct word **axis = word->letter == 'X' ? &target->x : &target->y;
        if (strchr(OTHER_LETTERS, word->letter))
            continue;
        if (word->letter != 'X' && word->letter != 'Y')
            return error_set(error,
                             "%c%02.0f is not supported, and may move holes: export the file "
                             "without patterns, mirroring or offsets",
                             word->letter, word->value);
        if (*axis)
            return error_set(error, "'%s' has two positions", block->code);
        *axis = word;
    }
    return true;
}

static bool change_tool(struct machine *machine, const struct block *block, struct error *error)
{
    if (!tools_obey(&machine->tools, block, machine->mm_per_unit, machine->in_header, error))
        return false;
    machine->last_defined = (int)block_word(block, 'T')->value;
    machine->in_header &= block_word(block, 'C') != NULL;
    machine->tool_has_holes = false;
    return true;
}

/* What holds for the strokes that follow. */
static void note_routing(struct machine *machine, const struct block *block)
{
    if (block_has(block, 'G', 1))
        machine->way = 0;
    if (block_has(block, 'G', 2) || block_has(block, 'G', 32))
        machine->way = -1;
    if (block_has(block, 'G', 3) || block_has(block, 'G', 33))
        machine->way = 1;
    if (block_has(block, 'G', 40) || block_has(block, 'G', 41) || block_has(block, 'G', 42))
        machine->side = block_has(block, 'G', 41) - block_has(block, 'G', 42);
    if (block_word(block, 'A'))
        machine->radius = fabs(length_of(machine, block_word(block, 'A')));
}

static bool obey_words(struct machine *machine, const struct block *block, struct error *error)
{
    bool after_hole = machine->just_drilled;
    struct target before, after;
    size_t index = 0;

    machine->just_drilled = false;
    if (machine->holes->slot_count >= HOLES_LIMIT)
        return error_set(error, "more than the limit of %d strokes of slots", HOLES_LIMIT);
    if (block_word(block, 'G') || machine->mode != DRILL_MODE)
        note_routing(machine, block);
    if ((block_word(block, 'T') && !change_tool(machine, block, error)) ||
        !read_target(block, &index, &before, error))
        return false;
    for (; index < block->count; before = after) {
        enum action action = find_code(&block->words[index++])->action;
        if (!read_target(block, &index, &after, error))
            return false;
        obey_code(machine, action, after_hole, &before, &after);
        if (is_given(before) && !go_to(machine, block, before, error))
            return false;
        switch_state(machine, action);
    }
    return machine->ended || go_to(machine, block, before, error);
}

/* A title above the header, or a switch in it, cannot be a hole. Anything else might be. */
static bool skip_unknown(struct machine *machine, const struct block *block, struct error *error)
{
    const char *comma = strchr(block->code, ',');
    bool is_switch = comma && (strcmp(comma, ",ON") == 0 || strcmp(comma, ",OFF") == 0);
    bool is_position = strchr("XY", block->code[0]) && strchr("+-.0123456789", block->code[1]);
    bool is_title = !machine->begun && !is_position && !strstr(block->code, "INCH") &&
                    !strstr(block->code, "METRIC");

    if (!is_title && !(machine->in_header && is_switch))
        return error_set(error, "cannot read '%.60s'", block->code);
    holefile_warn(machine->report, "line %d is not understood, and is skipped", block->line);
    return true;
}

static bool obey(struct machine *machine, const struct block *block, struct error *error)
{
    if (!holewrite_check_version(block->comment, error))
        return false;
    tools_hear_comment(&machine->tools, block->comment);
    if (block->kind == BLOCK_UNKNOWN)
        return skip_unknown(machine, block, error);
    machine->begun |= block->code[0] != 0;
    if (block->kind == BLOCK_UNIT && machine->tools.options->mm_per_unit == 0)
        machine->mm_per_unit = block->mm_per_unit;
    if (block->kind == BLOCK_RELATIVE || block->kind == BLOCK_ABSOLUTE)
        machine->relative = block->kind == BLOCK_RELATIVE;
    machine->in_header &= block->kind != BLOCK_REWIND;
    return block->count == 0 || obey_words(machine, block, error);
}

static void check_ending(const struct machine *machine, const char *rest, struct block *block)
{
    if (!machine->ended && !machine->paused)
        holefile_warn(machine->report, "the file has no M30 at its end, and may be cut short");
    while (block_next(&rest, block)) {
        if (block_has_position(block)) {
            holefile_warn(machine->report,
                          "positions from line %d on stand after M30, and are left out",
                          block->line);
            return;
        }
    }
}

bool body_run(const char *path, const char *text, const struct survey *survey,
              const struct notation *notation, const struct holefile_options *options,
              struct holes *holes, struct holefile_report *report, struct error *error)
{
    struct machine *machine = mem_alloc(1, sizeof *machine);
    struct block block = {0};
    bool ok = true;

    machine->survey = survey;
    machine->notation = notation;
    machine->holes = holes;
    machine->report = report;
    machine->tools.options = options;
    machine->tools.sizes_optional = options->sizes_optional || survey->is_ours;
    machine->tools.current = machine->last_defined = NO_TOOL;
    machine->mm_per_unit = notation->mm_per_unit;
    machine->mode = DRILL_MODE;
    machine->relative = notation->relative;
    while (ok && !machine->ended && block_next(&text, &block))
        ok = obey(machine, &block, error);
    end_path(machine);
    if (ok)
        check_ending(machine, text, &block);
    else
        error_prefix(error, "%s:%d: ", path, block.line);
    free(machine);
    return ok;
}
