/* What one line of G-code leaves to the next. Lengths are mm; a mask has a bit an axis. */
#ifndef TOOLPATH_GCODE_STATE_H
#define TOOLPATH_GCODE_STATE_H

#include "base/units.h"
#include "toolpath/path.h"

/* A code is kept in tenths: G38.2 is G(38) + 2. */
#define G(number) ((number)*10)
#define M(number) ((number)*10)
#define NO_CODE (-1)

/* A line holds at most one code of each group. */
enum code_group {
    GROUP_ONCE, /* these act on their own line alone */
    GROUP_MOTION,
    GROUP_PLANE,
    GROUP_DISTANCE,
    GROUP_ARC_DISTANCE,
    GROUP_FEED_MODE,
    GROUP_UNITS,
    GROUP_DIAMETER,
    GROUP_CUTTER_RADIUS,
    GROUP_TOOL_LENGTH,
    GROUP_RETRACT,
    GROUP_SYSTEM,
    GROUP_BLENDING,
    GROUP_SPEED_MODE,
    GROUP_STOP,
    GROUP_CALL,
    GROUP_TOOL_CHANGE,
    GROUP_SPINDLE,
    GROUP_MIST, /* M7 may share a line with M8 */
    GROUP_COOLANT,
    GROUP_OVERRIDES,
    GROUP_COUNT
};

enum controller {
    CONTROLLER_NONE,  /* the machine reads no G-code */
    CONTROLLER_KNOWN, /* it does, and its offsets are known */
    CONTROLLER_ANY,   /* no machine is named */
};

/* What a drilling cycle keeps for the lines that repeat it, in the file's units. */
struct cycle {
    int code; /* of the line before, or 0 */
    double depth, retract, dwell, peck;
    double first_level; /* where the tool was before the first cycle of the series */
    bool guessed;       /* one of these is a guess */
};

struct gcode_state {
    enum controller controller;
    int axis_of[PATH_AXES]; /* the machine's axis for X, Y and Z, or -1 */

    int modes[GROUP_COUNT]; /* the code in force, in each group that has one */
    bool mist, flood;
    double feed;   /* F, with its length in mm; 0 until the file gives one */
    bool has_feed; /* the file has given an F, if only F0 */
    double speed;
    int tool, next_tool;
    struct cycle cycle;
    double spline_end[2]; /* the P and Q of a G5 on the line before */
    bool has_spline;

    double at[PATH_AXES];           /* in path coordinates */
    double machine_zero[PATH_AXES]; /* likewise */
    struct work_offsets offsets;    /* as the controller has them */
    double shift[PATH_AXES];        /* of G52 and G92.3, which the controller is not told of */
    double suspended[PATH_AXES];    /* the G92 that G92.2 has put aside */
    bool has_local, has_tool_offset;

    double contact[PATH_AXES]; /* of the latest probe, in the file's unit and zero at that time */
    bool touched, touch_guessed;
    unsigned contact_guessed;

    unsigned moved;        /* the file has moved these axes */
    unsigned named;        /* it has said what the position is on these, as by G92 */
    unsigned unplaced;     /* `at` is a guess on these */
    unsigned zero_guessed; /* the file's work zero is a guess on these */
    unsigned work_guessed; /* the work position, `at` less that zero, is a guess on these */
};

static inline double mm_per_unit(const struct gcode_state *state)
{
    return state->modes[GROUP_UNITS] == G(20) ? MM_PER_INCH : 1;
}

/* Both in path coordinates. */
static inline double controller_zero(const struct gcode_state *state, int axis)
{
    return state->machine_zero[axis] + offsets_work_zero(&state->offsets, axis);
}

static inline double file_zero(const struct gcode_state *state, int axis)
{
    return controller_zero(state, axis) + state->shift[axis];
}

#endif
