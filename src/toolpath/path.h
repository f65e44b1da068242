/*
 * What a file tells a tool to do. Positions are path coordinates: mm from the work zero that is in
 * force when the job begins, with the axes in the machine's order.
 */
#ifndef TOOLPATH_PATH_H
#define TOOLPATH_PATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"
#include "geometry/offsets.h"

#define PATH_AXES 3
#define PATH_Z 2 /* of a machine that has three */
#define PATH_X_AND_Y (1 << 0 | 1 << 1)
#define PATH_ALL_AXES ((1u << PATH_AXES) - 1)

/* The most that any reader accepts. */
#define PATH_FILE_LIMIT ((size_t)32 << 20)
#define PATH_ITEMS_LIMIT 2000000
#define PATH_MM_LIMIT 1e6

#define PATH_NO_SPEED (-1)
#define SECONDS_A_MINUTE 60

/* The last four come only from files for a controller that reads G-code. */
enum __attribute__((packed)) path_kind {
    PATH_RAPID,   /* to `to` at full speed; the tool stays as it is */
    PATH_LINE,    /* to `to` at `feed` */
    PATH_ARC,     /* the same about `centre`; an axis outside the plane moves evenly */
    PATH_DWELL,   /* wait `seconds` */
    PATH_TOOL,    /* knife or spindle take on `on`, `reverse` and `speed`; see `feed` */
    PATH_PAUSE,   /* wait for the user, showing toolpath_text() */
    PATH_CHANGE,  /* the same, to fit `tool`. If `on`, the spindle runs again afterwards. */
    PATH_COOLANT, /* the coolant takes on `mist` and `flood` */
    PATH_PROBE,   /* toward toolpath_probe()'s target at `feed`; it comes to rest at `to` */
    PATH_HOME,    /* the homing cycle; it comes to rest at `to` */
    PATH_OFFSET,  /* the controller's offsets change: see toolpath_offset() */
};

struct path_item {
    double to[PATH_AXES]; /* where the tool is afterwards, for every kind */
    union {
        double centre[2]; /* of an arc, on the two axes of `plane` */
        double seconds;
        int stored; /* of a rapid: 28 or 30 if it goes to where that code does, else 0 */
        int code;   /* of coolant: M7, M8 or M9. One item starts either mist or flood. */
        struct {
            uint32_t detail; /* for toolpath_text(), toolpath_probe() and toolpath_offset() */
            int tool;        /* its number, or 0 where the file gives none */
        };
    };
    float sweep; /* radians, positive from plane[0] toward plane[1]; 2 pi at most */
    float feed;  /* mm a second; 0 where the file gives none, and for a PATH_TOOL under G0 */
    float speed; /* the S in force, for every kind; PATH_NO_SPEED until the file gives one */
    int line;    /* of the file, from 1. Loops and subroutines make it go back. */
    enum path_kind kind;
    unsigned char plane[2];        /* the lower axis first */
    unsigned char axes;            /* a bit for each axis that the move is meant to move */
    unsigned char unplaced;        /* and for each where `to` is a guess, until a probe has run */
    unsigned char unplaced_before; /* the same at its start */
    bool on : 1, reverse : 1;      /* the tool's state afterwards, for every kind */
    bool mist : 1, flood : 1;      /* and the coolant's */
    bool continues : 1;            /* a further piece of the move before; they count as one */
    bool from_machine : 1;         /* G28, G30, G53: `axes` count from the machine's zero */
    bool relative : 1;             /* a distance, from a position that the file does not know */
    bool pauses : 1;               /* a change of tool that stands for an M0 as well */
    bool optional : 1;             /* a pause by M1 */
};

_Static_assert(sizeof(struct path_item) <= 64, "a million moves must fit in 64 MB");

struct path_probe {
    double target[PATH_AXES];
    bool away;     /* it stops when the contact opens: G38.4, G38.5 */
    bool may_miss; /* reaching the target is no fault: G38.3, G38.5 */
};

enum offset_change {
    OFFSET_SELECT,      /* G54 to G59.3: `index` is the system */
    OFFSET_SYSTEM,      /* G10 L2: `index` is the system here too */
    OFFSET_SYSTEM_HERE, /* G10 L20, which holds also if the work zero has been set anew */
    OFFSET_LOCAL,       /* G92 */
    OFFSET_NO_LOCAL,    /* G92.1 */
    OFFSET_TOOL,        /* G43.1, G49 */
    OFFSET_STORED,      /* G28.1 with `index` 0, G30.1 with 1 */
};

struct path_offset {
    enum offset_change change;
    int index;
    double values[PATH_AXES]; /* of that offset afterwards, as struct work_offsets has it */
    double zero[PATH_AXES];   /* the controller's work zero afterwards, in path coordinates */
    double here[PATH_AXES];   /* for G10 L20: what the present position is to be called */
};

/* Start from {0}. */
struct toolpath {
    double start[PATH_AXES];
    struct work_offsets offsets; /* at the start */
    struct path_item *items;
    size_t count, capacity;
    struct buffer texts, probes, shifts; /* what the items' `detail` points into */
    bool from_points;                    /* the file is no G-code */
    size_t sought_item;                  /* see path_options.sought_line */

    /* Each of these is the first such line, or 0. */
    int unread_line;   /* has content, after the file's own end mark */
    int start_line;    /* moves by a distance from wherever the head stood at the start */
    int computed_line; /* takes a number from a position that is not known yet */
};

static inline bool path_item_moves(const struct path_item *item)
{
    return item->kind <= PATH_ARC || item->kind == PATH_PROBE;
}

/* Whether it is a move at a feed. Of these, one that `continues` is not counted again. */
static inline bool path_item_feeds(const struct path_item *item)
{
    return path_item_moves(item) && item->kind != PATH_RAPID;
}

/* Whether it waits for the user. */
static inline bool path_item_stops(const struct path_item *item)
{
    return item->kind == PATH_PAUSE || item->kind == PATH_CHANGE;
}

/* Where the tool is before item `index`, which may be `count`. */
static inline const double *toolpath_before(const struct toolpath *path, size_t index)
{
    return index ? path->items[index - 1].to : path->start;
}

void toolpath_add(struct toolpath *path, const struct path_item *item);
void toolpath_free(struct toolpath *path);

/* Whether any item is a move. */
bool toolpath_moves(const struct toolpath *path);

/* Whether the tool is ever switched on. If it is not, each move at a feed counts as a cut. */
bool toolpath_starts_tool(const struct toolpath *path);

/* The message or comment beside a pause or a change of tool, safe to show; or "". */
const char *toolpath_text(const struct toolpath *path, const struct path_item *item);
const struct path_probe *toolpath_probe(const struct toolpath *path, const struct path_item *item);
const struct path_offset *toolpath_offset(const struct toolpath *path,
                                          const struct path_item *item);

/* What the file has set before some item, for a job that goes on from there. */
struct path_state {
    bool on, reverse, mist, flood;
    double speed;                /* or PATH_NO_SPEED */
    size_t change;               /* the item of the latest change of tool, or SIZE_MAX */
    int tool;                    /* its number, or 0 */
    unsigned moved;              /* a bit for each axis that the file has moved */
    struct work_offsets offsets; /* as the controller then has them */
    double zero[PATH_AXES];      /* their work zero, in path coordinates */
};

/* The state before item `index`, which may be `count`. It looks at every item up to there. */
struct path_state toolpath_state(const struct toolpath *path, size_t index);

/* Makes the change in `offsets`. */
void path_offset_apply(const struct path_offset *offset, struct work_offsets *offsets);

/* The distance of `point` from the arc's centre, in its plane. */
double path_arc_radius(const struct path_item *arc, const double *point);

/* The point at `part`, from 0 to 1, of the way along an item that starts at `from`. */
void path_item_point(const struct path_item *item, const double *from, double part,
                     double point[PATH_AXES]);
double path_item_length(const struct path_item *item, const double *from);

/* The box around all that it reaches after `from`: its end, and an arc's extremes. */
void path_item_bounds(const struct path_item *item, const double *from, double low[PATH_AXES],
                      double high[PATH_AXES]);

/* How far `point` is from the item. On a helix this may be more than the least distance. */
double path_item_distance(const struct path_item *item, const double *from, const double *point);

#endif
