/*
 * The simulated controller's G-code: a line is checked whole, in the order that decides which
 * error it earns, and only then changes the parser and becomes tasks.
 */
#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/sim/router.h"

#define LAST_LINE_NUMBER 1e7F
#define SYSTEMS 6

struct reading {
    struct router *router;
    const struct parser *before;
    struct parser after;
    struct block block;
    bool jog;
    uint32_t unused;  /* the words that nothing has claimed yet */
    struct task path; /* the line's motion */
    int slot;         /* that G10 sets */
};

static bool has(const struct reading *reading, char letter)
{
    return reading->block.words & WORD(letter);
}

static float value_of(const struct reading *reading, char letter)
{
    return reading->block.values[letter - 'A'];
}

static float mm_of(const struct reading *reading, char letter)
{
    return value_of(reading, letter) *
           (reading->after.codes[GROUP_UNITS] == G20 ? (float)MM_PER_INCH : 1);
}

static bool has_axes(const struct reading *reading)
{
    return reading->block.words & AXIS_WORDS;
}

static const float *system_of(const struct reading *reading)
{
    return reading->router->eeprom.stored[router_slot_of(reading->after.codes[GROUP_SYSTEM])];
}

static float tool_length_on(const struct reading *reading, int axis)
{
    return axis == GRBL_Z ? reading->before->tool_length : 0;
}

static enum grbl_error check_feed(struct reading *reading)
{
    struct parser *after = &reading->after;
    int motion = after->codes[GROUP_MOTION];
    bool moves = reading->block.claimer == GROUP_MOTION && motion != G0 && motion != G80;
    bool inverse = after->codes[GROUP_FEED_MODE] == G93;

    if (truncf(value_of(reading, 'N')) > LAST_LINE_NUMBER)
        return GRBL_LINE_NUMBER;
    if (!has(reading, 'F') && (reading->jog || (inverse && moves)))
        return GRBL_NO_FEED;
    /* On the line that leaves G93, F is neither kept nor converted from inches. */
    if (!reading->jog && (inverse || reading->before->codes[GROUP_FEED_MODE] == G93))
        after->feed = value_of(reading, 'F');
    else if (has(reading, 'F'))
        after->feed = mm_of(reading, 'F');
    return GRBL_OK;
}

static enum grbl_error check_g10(struct reading *reading)
{
    int number = grbl_block_byte(value_of(reading, 'P'));
    int form = grbl_block_byte(value_of(reading, 'L'));

    if (!has(reading, 'P') && !has(reading, 'L'))
        return GRBL_MISSING_VALUE;
    if (number > SYSTEMS)
        return GRBL_BAD_SYSTEM;
    if (form != 20 && (form != 2 || has(reading, 'R')))
        return GRBL_UNSUPPORTED;
    reading->unused &= ~(WORD('L') | WORD('P'));
    reading->slot = number ? number - 1 : router_slot_of(reading->after.codes[GROUP_SYSTEM]);
    return GRBL_OK;
}

static enum grbl_error check_once(struct reading *reading)
{
    const int *codes = reading->block.codes;
    int once = codes[GROUP_ONCE], motion = reading->after.codes[GROUP_MOTION];

    if (once == G4 && !has(reading, 'P'))
        return GRBL_MISSING_VALUE;
    if (once == G4)
        reading->unused &= ~WORD('P');
    if (codes[GROUP_TOOL_LENGTH] == G43_1 && (reading->block.words & AXIS_WORDS) != WORD('Z'))
        return GRBL_TOOL_AXIS;
    if ((once == G10 || once == G92) && !has_axes(reading))
        return GRBL_NO_AXES;
    if (once == G53 && motion != G0 && motion != G1)
        return GRBL_G53_MODE;
    return once == G10 ? check_g10(reading) : GRBL_OK;
}

static void find_target(struct reading *reading)
{
    const struct parser *before = reading->before;

    for (int axis = 0; axis < GRBL_AXES; axis++) {
        float *target = &reading->path.target[axis], mm = mm_of(reading, GRBL_LETTERS[axis]);

        reading->path.from[axis] = before->position[axis];
        if (!has(reading, GRBL_LETTERS[axis]))
            *target = before->position[axis];
        else if (reading->block.codes[GROUP_ONCE] == G53)
            *target = mm;
        else if (reading->after.codes[GROUP_DISTANCE] == G91)
            *target = mm + before->position[axis];
        else
            *target =
                mm + (system_of(reading)[axis] + before->g92[axis]) + tool_length_on(reading, axis);
    }
}

static bool goes_nowhere(const struct task *path)
{
    return path->from[0] == path->target[0] && path->from[1] == path->target[1] &&
           path->from[2] == path->target[2];
}

/* The centre lies beside the middle of the chord: to its right for the short clockwise arc. */
static enum grbl_error centre_from_radius(struct reading *reading, const float *chord)
{
    float radius = mm_of(reading, 'R');
    float height_squared = 4 * radius * radius - chord[0] * chord[0] - chord[1] * chord[1];
    bool to_the_right = (reading->after.codes[GROUP_MOTION] == G2) == (radius >= 0);

    reading->unused &= ~WORD('R');
    if (goes_nowhere(&reading->path))
        return GRBL_BAD_TARGET;
    if (height_squared < 0)
        return GRBL_ARC_RADIUS;

    float left = sqrtf(height_squared) / hypotf(chord[0], chord[1]) * (to_the_right ? -1.0F : 1.0F);
    reading->path.centre[0] = (chord[0] - chord[1] * left) / 2;
    reading->path.centre[1] = (chord[1] + chord[0] * left) / 2;
    return GRBL_OK;
}

static enum grbl_error centre_from_offsets(struct reading *reading, const float *chord)
{
    float *centre = reading->path.centre;
    const char letters[2] = {"IJK"[reading->path.plane[0]], "IJK"[reading->path.plane[1]]};

    if (!has(reading, letters[0]) && !has(reading, letters[1]))
        return GRBL_NO_ARC_OFFSET;
    reading->unused &= ~(WORD('I') | WORD('J') | WORD('K'));
    centre[0] = mm_of(reading, letters[0]);
    centre[1] = mm_of(reading, letters[1]);

    float radius = hypotf(centre[0], centre[1]);
    float misfit = fabsf(hypotf(chord[0] - centre[0], chord[1] - centre[1]) - radius);
    return misfit > CLAMP(radius / 1000, 0.005F, 0.5F) ? GRBL_BAD_TARGET : GRBL_OK;
}

static enum grbl_error check_arc(struct reading *reading)
{
    struct task *path = &reading->path;
    int plane = reading->after.codes[GROUP_PLANE], first = plane == G17 ? 0 : plane == G18 ? 2 : 1;
    float chord[2];

    for (int i = 0; i < GRBL_AXES; i++)
        path->plane[i] = (first + i) % GRBL_AXES;
    if (!has(reading, GRBL_LETTERS[path->plane[0]]) && !has(reading, GRBL_LETTERS[path->plane[1]]))
        return GRBL_NO_PLANE_AXIS;
    for (int i = 0; i < 2; i++)
        chord[i] = path->target[path->plane[i]] - path->from[path->plane[i]];
    path->kind = TASK_ARC;
    return (has(reading, 'R') ? centre_from_radius : centre_from_offsets)(reading, chord);
}

static enum grbl_error check_motion(struct reading *reading)
{
    int motion = reading->after.codes[GROUP_MOTION];

    find_target(reading);
    reading->path.kind = TASK_MOVE;
    reading->path.move = reading->jog ? MOVE_JOG : motion == G0 ? MOVE_RAPID : MOVE_FEED;
    reading->path.amount = reading->after.feed;
    if (motion == G80)
        return has_axes(reading) ? GRBL_STRAY_AXES : GRBL_OK;
    if (reading->block.claimer != GROUP_MOTION || motion == G0)
        return GRBL_OK;
    if (reading->after.feed == 0)
        return GRBL_NO_FEED;
    if (motion == G1)
        return GRBL_OK;
    if (!has_axes(reading))
        return GRBL_NO_AXES;
    if (motion == G2 || motion == G3)
        return check_arc(reading);
    reading->path.kind = TASK_PROBE;
    return goes_nowhere(&reading->path) ? GRBL_BAD_TARGET : GRBL_OK;
}

static enum grbl_error check_leftovers(struct reading *reading)
{
    uint32_t always_used = WORD('N') | WORD('F') | AXIS_WORDS;

    if (!reading->jog)
        always_used |= WORD('S') | WORD('T');
    if (reading->unused & ~always_used)
        return GRBL_UNUSED_WORD;
    for (int group = 0; group < GROUPS && reading->jog; group++) {
        int code = reading->block.codes[group];
        if (code != NO_CODE && group != GROUP_UNITS && group != GROUP_DISTANCE && code != G53)
            return GRBL_BAD_JOG;
    }
    return GRBL_OK;
}

static void go(struct router *router, const struct task *path)
{
    *router_add_task(router, path->kind) = *path;
    memcpy(router->run.parser.position, path->target, sizeof path->target);
}

/* G28 and G30: by way of the axis words, and then with only those axes. */
static void go_to_stored(struct reading *reading, enum stored_slot slot)
{
    struct task *path = &reading->path;

    path->move = MOVE_RAPID;
    if (has_axes(reading))
        go(reading->router, path);
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (!has_axes(reading) || has(reading, GRBL_LETTERS[axis]))
            path->target[axis] = reading->router->eeprom.stored[slot][axis];
    go(reading->router, path);
}

/* Sets the named axes of `offset` so that, with `other` added, this position reads as they say. */
static void offset_to_here(const struct reading *reading, float *offset, const float *other)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (has(reading, GRBL_LETTERS[axis]))
            offset[axis] = reading->before->position[axis] - other[axis] -
                           mm_of(reading, GRBL_LETTERS[axis]) - tool_length_on(reading, axis);
}

static void set_system(struct reading *reading)
{
    struct router *router = reading->router;
    float *offset = router->eeprom.stored[reading->slot];

    if (grbl_block_byte(value_of(reading, 'L')) == 20)
        offset_to_here(reading, offset, reading->before->g92);
    else
        for (int axis = 0; axis < GRBL_AXES; axis++)
            if (has(reading, GRBL_LETTERS[axis]))
                offset[axis] = mm_of(reading, GRBL_LETTERS[axis]);
    router_add_task(router, TASK_STORE);
    if (offset == system_of(reading))
        router_add_task(router, TASK_NEW_OFFSET);
}

static void apply_once(struct reading *reading)
{
    struct router *router = reading->router;
    struct parser *parser = &router->run.parser;
    int once = reading->block.codes[GROUP_ONCE];
    enum stored_slot slot = once < G30 ? SLOT_G28 : SLOT_G30;

    if (once == G10) {
        set_system(reading);
    } else if (once == G28 || once == G30) {
        go_to_stored(reading, slot);
    } else if (once == G28_1 || once == G30_1) {
        memcpy(router->eeprom.stored[slot], parser->position, sizeof parser->position);
        router_add_task(router, TASK_STORE);
    } else if (once == G92) {
        offset_to_here(reading, parser->g92, system_of(reading));
        router_add_task(router, TASK_NEW_OFFSET);
    } else if (once == G92_1) {
        memset(parser->g92, 0, sizeof parser->g92);
        router_add_task(router, TASK_NEW_OFFSET);
    }
}

static bool changes(const struct reading *reading, enum group group)
{
    return reading->after.codes[group] != reading->before->codes[group];
}

static bool burns_in(int motion)
{
    return motion == G1 || motion == G2 || motion == G3;
}

/* A laser's power goes with its moves, with no stop. Under M3 it follows the motion mode too. */
static bool outputs_change(const struct reading *reading)
{
    const struct parser *before = reading->before, *after = &reading->after;
    bool laser = router_flag(reading->router, GRBL_LASER_MODE);
    bool moves = reading->block.claimer == GROUP_MOTION && has_axes(reading);

    if (changes(reading, GROUP_SPINDLE) || changes(reading, GROUP_COOLANT))
        return true;
    if (after->codes[GROUP_SPINDLE] == M5 || (laser && moves))
        return false;
    return after->rpm != before->rpm ||
           (laser && after->codes[GROUP_SPINDLE] == M3 &&
            burns_in(after->codes[GROUP_MOTION]) != burns_in(before->codes[GROUP_MOTION]));
}

static void apply(struct reading *reading)
{
    struct router *router = reading->router;
    struct parser *after = &reading->after;
    const int *codes = reading->block.codes;

    after->rpm = has(reading, 'S') ? value_of(reading, 'S') : after->rpm;
    after->tool = grbl_block_byte(value_of(reading, 'T'));
    if (codes[GROUP_TOOL_LENGTH] != NO_CODE)
        after->tool_length = codes[GROUP_TOOL_LENGTH] == G43_1 ? mm_of(reading, 'Z') : 0;
    router->run.parser = *after;

    if (burns_in(after->codes[GROUP_MOTION]) || !router_flag(router, GRBL_LASER_MODE))
        reading->path.rpm = after->rpm;
    if (outputs_change(reading))
        router_add_task(router, TASK_OUTPUTS)->rpm = reading->path.rpm;
    if (codes[GROUP_ONCE] == G4)
        router_add_task(router, TASK_DWELL)->amount = value_of(reading, 'P');
    if (after->tool_length != reading->before->tool_length || changes(reading, GROUP_SYSTEM))
        router_add_task(router, TASK_NEW_OFFSET);
    apply_once(reading);
    if (reading->block.claimer == GROUP_MOTION && has_axes(reading))
        go(router, &reading->path);
    if (codes[GROUP_FLOW] != NO_CODE && codes[GROUP_FLOW] != M1)
        router_add_task(router, codes[GROUP_FLOW] == M0 ? TASK_PAUSE : TASK_END);
}

enum grbl_error router_gcode(struct router *router, const char *line, bool jog)
{
    static enum grbl_error (*const checks[])(struct reading *) = {check_feed, check_once,
                                                                  check_motion, check_leftovers};
    const struct parser before = router->run.parser;
    struct reading reading = {.router = router, .before = &before, .after = before, .jog = jog};
    enum grbl_error error = grbl_block_read(line, &reading.block);

    if (jog)
        reading.after.codes[GROUP_MOTION] = G1;
    for (int group = 0; group < GROUPS; group++)
        if (reading.block.codes[group] != NO_CODE)
            reading.after.codes[group] = reading.block.codes[group];
    reading.unused = reading.block.words;
    for (size_t i = 0; i < COUNT_OF(checks) && !error; i++)
        error = checks[i](&reading);
    if (error)
        return error;
    if (jog && !has_axes(&reading)) /* the firmware never fills that target in */
        memset(reading.path.target, 0, sizeof reading.path.target);
    reading.path.rpm = jog ? before.rpm : 0;
    if (!jog)
        apply(&reading);
    else if (router_beyond_travel(router, reading.path.target))
        return GRBL_JOG_TRAVEL;
    else
        go(router, &reading.path);
    return GRBL_OK;
}
