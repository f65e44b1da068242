/*
 * What a machine module offers. Panels and jobs see a machine through this file alone.
 *
 * A driver does no I/O, never sleeps and never reads a clock. Bytes, requests and the time go in;
 * bytes and events come out, so that the same input always gives the same output. Requests are
 * carried out in order, and each ends with one EVENT_DONE, unless an EVENT_FAILED or
 * EVENT_CANCELLED drops all that are queued.
 *
 * Positions are steps in the machine's own frame, in which the travel is stated. The work zero,
 * from which users and jobs count, is a position in that frame.
 */
#ifndef PROTOCOLS_PROTOCOL_H
#define PROTOCOLS_PROTOCOL_H

#include "base/buffer.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/program.h"
#include "base/settings.h"
#include "geometry/dynamics.h"
#include "geometry/offsets.h"

#define MAX_AXES 3 /* the first two span the plane of the work */
#define MAX_FIELDS 40
#define QUEUE_SIZE 256
#define BACKLASH_LIMIT 10000 /* steps */
#define NO_AXIS (-1)
#define Z_AXIS 2 /* of a machine that has three */
#define AXIS_BIT(axis) (1u << (axis))
#define PLANE_AXES 3u

struct debugger_type;
struct driver;
struct simulator_type;
struct workbench_type;

/* ---- What a module says about itself ---- */

enum ability {
    CAN_MOVE = 1 << 0,       /* REQUEST_MOVE, _JOG, _ORIGIN and _DECLARE */
    CAN_DRILL = 1 << 1,      /* REQUEST_DRILL */
    CAN_SCAN = 1 << 2,       /* REQUEST_PROBE and _ROW */
    CAN_CUT = 1 << 3,        /* REQUEST_FEED, _TOOL and _DWELL, with a knife or router */
    CAN_TURN = 1 << 4,       /* the same three, on work that spins: axis 0 is the radius */
    CAN_ARC = 1 << 5,        /* REQUEST_FEED takes arcs; without it, jobs send chords */
    CAN_STREAM = 1 << 6,     /* REQUEST_BLOCK: the controller reads G-code itself */
    CAN_HOLD = 1 << 7,       /* CONTROL_HOLD and _CONTINUE */
    CAN_OVERRIDE = 1 << 8,   /* CONTROL_OVERRIDE */
    AXES_TOGETHER = 1 << 9,  /* a move takes as long as its slower axis, not their sum */
    AXES_SEPARATE = 1 << 10, /* each axis is a controller, with its own prompt and program */
    NO_REPLIES = 1 << 11,    /* nothing confirms what was sent: all state is an estimate */
    ONLY_RECORDS = 1 << 12,  /* requests are stored at the far end, and move nothing now */
    CAN_TOUCH = 1 << 13,     /* REQUEST_PROBE on axis 2 finds the top of the work */
    CAN_TRIM = 1 << 14,      /* CONTROL_TRIM_SPINDLE and _RAPIDS */
};

enum field_group {
    FIELD_REGISTER,
    FIELD_HEX_REGISTER, /* the same, and its text is hex digits */
    FIELD_STATUS,
    FIELD_INPUT,   /* a few, on the edge of its box */
    FIELD_PRINTED, /* by :status alone: the panel has its own way to show it */
};

/* A labelled value on the main screen. At 80x24, six of a group fit an axis or a column. */
struct field {
    const char *label; /* at most 9 characters */
    enum field_group group;
    int axis; /* or NO_AXIS */
};

struct pin {
    const char *name;
    bool output;   /* of the controller; else an input, which a simulator can set */
    bool settable; /* by REQUEST_PIN */
};

/* A table below the fields, such as a program buffer. At 80x24 there is room for two, 36 wide. */
struct view {
    const char *title;
    const char *headings[3];
    int axis; /* or NO_AXIS */
};

struct view_row {
    char cells[3][40];
    bool marked;   /* the row of the program counter, say */
    char edit[64]; /* put at the prompt when the user picks the row; may be empty */
};

/* A prompt command of the module's own, such as :home. It arrives as REQUEST_ACTION. */
struct action {
    const char *name, *usage, *help;
};

/* The controller's stored programs. Source text is UTF-8 with LF line ends. */
struct program_store {
    size_t capacity;    /* in bytes; 0 where that depends on the address */
    bool addressed;     /* a program says where it goes, so Intel HEX is a source too */
    const char *sample; /* a few lines that show the syntax in an empty editor */
    /* Faults become remarks. `driver` gives the registers for the run time, and may be NULL. */
    void (*assemble)(const struct program_source *source, const struct driver *driver, int axis,
                     struct program *program);
    /* Optional: the AXIS_BITs of which one text holds a program each, and their first lines. */
    unsigned (*sections)(const char *text, int lines[MAX_AXES]);
    /* Source that assembles to the same bytes. */
    void (*disassemble)(const struct program *program, struct buffer *source);
};

struct line_format {
    int baud, data_bits, stop_bits;
    char parity; /* 'N', 'E' or 'O' */
};

/*
 * How a search knows the controller. Whatever hears `bytes`, at any baud rate, must not move.
 * Machines that share their firmware's protocol have the same `bytes` and `rates`.
 */
struct signature {
    const char *bytes;
    size_t size;
    const int *rates; /* the likeliest first; ends with 0 */
    /* By all that was heard since. It may add a question to `out`, to tell similar ones apart. */
    bool (*matches)(const struct buffer *heard, uint32_t nonce, struct buffer *out);
};

/* One message on the wire, in words. */
struct wire_note {
    char text[160];
    bool routine; /* a poll or its answer */
    bool damaged;
};

/* ---- What is asked of a driver ---- */

/* Each kind has the members of `struct request` that it names here, and no other of its union. */
enum request_kind {
    REQUEST_LINE,     /* `text` as typed, for `axis`; `line`. Done once taken and answered: the
                         axis may still move, and its state says so by then */
    REQUEST_ACTION,   /* `action`, with its arguments in `text` */
    REQUEST_REFRESH,  /* done once the state has been read anew; at once if it cannot be */
    REQUEST_MOVE,     /* `axes` to `target` at full speed, by any path, but straight with
                         CAN_CUT; done at rest */
    REQUEST_JOG,      /* `axis` toward `target`, until it is there or CONTROL_RELEASE comes. The
                         controller itself ends it if the host falls silent. */
    REQUEST_ORIGIN,   /* `target` becomes the work zero of `axes` */
    REQUEST_DECLARE,  /* `axes` are at `target`, says the user; the position is known again */
    REQUEST_DRILL,    /* go to `target`, then `drill`: down, wait, up; done when it is up */
    REQUEST_TOOL,     /* `tool`; done once settled */
    REQUEST_DWELL,    /* `dwell` */
    REQUEST_FEED,     /* to `target` at `speed`, along `feed` */
    REQUEST_BLOCK,    /* one clean line of G-code in `text`; done once carried out */
    REQUEST_PROBE,    /* `axis` toward `target` until the detector is as `probe` says; it may
                         come to rest past that position, never past the target. EVENT_PROBE
                         comes before EVENT_DONE. On axis 2 it touches, fast and then slowly,
                         and backs off; it fails if it is closed or finds nothing */
    REQUEST_ROW,      /* `axis` to `target`, reading the detector here and then at each pitch of
                         `row`; EVENT_ROW comes before EVENT_DONE */
    REQUEST_DOWNLOAD, /* store `program` for `axis`, read it back and compare */
    REQUEST_UPLOAD,   /* read `memory`, or with a size of 0 the whole program; EVENT_PROGRAM
                         comes before EVENT_DONE */
    REQUEST_START,    /* run the program of `axis` from the address of `memory`, or those of
                         `axes` together; done once it has started */
    REQUEST_PIN,      /* `pin` */
    REQUEST_SELFTEST, /* `selftest`. Findings come as EVENT_OUTPUT, and a fault fails it. The one
                         request that is taken while the link is not ready. */
};

enum arc { ARC_NONE, ARC_CLOCKWISE, ARC_ANTICLOCKWISE }; /* with axis 0 right and axis 1 up */

/* A straight line or an arc in the plane. All lengths are steps. */
struct feed_path {
    enum arc arc;
    double centre[2]; /* an arc that ends where it starts is a whole circle */
    bool flows;       /* the next REQUEST_FEED goes on along the same curve: do not stop */
    /*
     * Where steps are coarse, rounding a curve's ends costs as much as following it. With `exact`,
     * `from` and `to` are its true ends, and the target is the step nearest to `to`. A driver may
     * ignore them.
     */
    bool exact;
    double from[2], to[2];
    int32_t run_up; /* for feed_time(): longer-axis steps since the curve began or changed octant */
};

struct request {
    enum request_kind kind;
    long tag;  /* the sender's own; it comes back in the events */
    bool last; /* of its job; a link that only records then ends the recording */
    int axis;
    unsigned axes; /* AXIS_BITs */
    int32_t target[MAX_AXES];
    double speed;     /* a ceiling along the path, in mm a second; 0: the machine's own choice */
    const char *text; /* copied when queued */

    union {
        struct feed_path
            feed; /* the largest, and first: an initializer that names none clears all */
        struct {
            bool is_setting; /* one of list_settings(): refused if it would move anything */
        } line;
        struct {
            int index; /* into the protocol's actions */
        } action;
        struct {
            nanos dwell;    /* at the bottom */
            int32_t deeper; /* steps below the drill's usual depth */
        } drill;
        struct {
            bool on;      /* the knife down, or the spindle on */
            bool spindle; /* a drill's spindle is meant: done at once where there is none */
        } tool;
        struct {
            nanos time;
        } dwell;
        struct {
            bool dark;     /* or else clear */
            int32_t depth; /* steps: it may pass over what is shorter */
        } probe;
        struct {
            double pitch; /* steps; there are round(length / pitch) + 1 samples, each on a step */
        } row;
        const struct program *program; /* copied when queued */
        struct {
            uint32_t address, size;
        } memory;
        struct {
            int index;
            bool on;
        } pin;
        struct {
            bool moves;
        } selftest;
    };
};

/* These overtake the queue. */
enum control {
    CONTROL_STOP,     /* ramp down, end programs, lift the tool, keep the position */
    CONTROL_RELEASE,  /* end REQUEST_JOG, which is then done; nothing if none is under way */
    CONTROL_HOLD,     /* come to rest on the path, and keep what is queued */
    CONTROL_CONTINUE, /* go on after a hold */
    CONTROL_OVERRIDE, /* the feed in percent is `value` */
    CONTROL_DOUBT, /* the axes in `value` are at an unknown position, whatever the controller says,
                      until they are declared or homed. The module never sees this one. */
    CONTROL_TRIM_SPINDLE, /* its speed in percent is `value` */
    CONTROL_TRIM_RAPIDS,  /* likewise */
    CONTROL_CAPTURE,      /* record the pins' edges while `value` is 1: see workbench.h */
};

/* ---- What a driver reports ---- */

enum event_kind {
    EVENT_DONE,
    EVENT_FAILED,      /* `text` has the cause. The tag is 0 if no request was queued. */
    EVENT_CANCELLED,   /* by a stop from the host */
    EVENT_OUTPUT,      /* `text` is a line of the result: a controller's answer to a typed line */
    EVENT_NOTICE,      /* `text` is news for the user: a warning, a button that was pressed */
    EVENT_BUTTON,      /* the machine's own START button */
    EVENT_PROBE,       /* `found`, and where the detector changed in `position` */
    EVENT_ROW,         /* `bytes` has one sample a byte, in the order taken; 1 is dark */
    EVENT_PROGRAM,     /* `program` */
    EVENT_STOP_BUTTON, /* the machine's own, with no motion queued that it could fail */
};

struct event {
    enum event_kind kind;
    long tag;
    struct error message; /* `text` above is message.text */
    bool found;
    bool deep; /* the driver has seen that what it found lasts for the probe's `depth` */
    int32_t position;
    struct buffer bytes;
    struct program program;
};

enum link_state {
    LINK_CONNECTING,
    LINK_READY,
    LINK_LOST, /* the driver keeps asking, and is ready again once answered; nothing resumes */
};

enum certainty { POSITION_UNKNOWN, POSITION_ESTIMATED, POSITION_REPORTED };

/* Where a driver's first `boot_id` came from. */
enum boot_id_source {
    BOOT_ID_READ,   /* from the controller, or else too long a number to come up twice */
    BOOT_ID_NEW,    /* the driver chose it, and it may be an earlier one by chance */
    BOOT_ID_HIDDEN, /* the same, since the controller was on hold amid an earlier host's work */
};

struct axis_state {
    int32_t position, origin;
    enum certainty certainty; /* unknown after a reset; `position` then still counts moves */
    double rate;              /* the speed that is set, in steps a second; 0 if there is none */
    bool rate_estimated;
    bool moving;
    bool endless;     /* the motion ends only by a stop */
    bool running;     /* a stored program runs */
    char prompt[8];   /* "X>"; empty for a plain ">" */
    char readout[24]; /* the controller's own position register, as its panel showed it */
    char ends_line;   /* a key that is a whole line by itself just now, or 0 */
};

struct field_value {
    char text[20];
    bool active; /* worth the eye: busy, running, on */
    bool estimated;
};

/* As G-code has set them. The speed is the last S, also while the spindle is off. */
struct spindle_modes {
    bool on, reverse, coolant;
    double speed;
};

struct machine_state {
    enum link_state link;
    bool stale; /* the link is ready, but an answer is overdue: all else here may be out of date */
    char identity[64]; /* the firmware's name and version */
    /*
     * The same for as long as the controller keeps its count of the position, also for a later
     * process, and another after a reset. 0 where the controller cannot tell.
     */
    uint32_t boot_id;
    enum boot_id_source boot_id_source;
    /* So many of the requests under way will be carried out even if the host goes; at least. */
    size_t delivered;
    bool drained; /* it was found with all such requests carried out, and has had none since */
    struct axis_state axes[MAX_AXES];
    struct work_offsets offsets; /* with CAN_STREAM; true whenever the machine is at rest */
    char modes[64];              /* likewise: a line of G-code that brings back the present modes */
    struct spindle_modes spindle; /* likewise */
    bool busy;                    /* stopping, or at work that no axis shows */
    bool held;                    /* by CONTROL_HOLD */
    bool alarm;        /* the controller refuses to move until the user has cleared that */
    bool tool;         /* down, or spinning */
    int override;      /* the feed in percent */
    char waiting[96];  /* where silence is normal: what for, in words that follow "waiting for" */
    double progress;   /* of a long transfer, above 0 and up to 1; else 0 */
    char transfer[64]; /* what that is, and what for; may be empty */
    struct field_value fields[MAX_FIELDS];
    uint64_t pins, pins_known; /* a bit for each of the protocol's pins, so 64 at most */
    unsigned long errors, retries;
    nanos round_trip; /* the latest */
};

/* From the machine file. A driver may correct it from what the controller says. */
struct axis_setup {
    double steps_per_mm;
    bool limited;
    int32_t min, max; /* the travel; plus and minus STEPS_LIMIT where not limited */
    int32_t backlash;
    double speed; /* the most, in steps a second; 0: the module's own */
};

/* One thing that a driver was told. A trace is a list of these. */
struct driver_call {
    enum { CALL_TICK, CALL_RECEIVE, CALL_SUBMIT, CALL_WITHDRAW, CALL_CONTROL } kind;
    nanos now;
    const uint8_t *bytes;
    size_t size;
    const struct request *request;
    enum control control;
    int value;
};

/* The first member of each module's own driver. Others only read it. */
struct driver {
    const struct protocol *protocol;
    struct settings settings;
    struct line_format line;
    struct axis_setup setup[MAX_AXES];
    struct dynamics dynamics;
    nanos tool_time; /* that a knife or drill takes to go down or up, beside any dwell */
    uint32_t nonce;  /* not 0, and new for each connection: a source for `boot_id` */
    struct machine_state state;
    struct buffer out; /* for the wire; the owner sends it and clears it */
    nanos now;
    nanos due;        /* when driver_tick() is next needed */
    nanos answer_due; /* by driver_expect(); or NEVER */

    unsigned doubted;                  /* AXIS_BITs, by CONTROL_DOUBT */
    enum certainty believed[MAX_AXES]; /* what the module itself says of those */
    bool homed; /* the position was found from the ends of the travel, and not lost since */

    struct request queue[QUEUE_SIZE];
    size_t first, queued, taken; /* `taken` of the queued are under way */
    struct event *events;
    size_t event_first, event_count, event_capacity;
    void (*observe)(void *observer, const struct driver_call *call); /* or NULL */
    void *observer;
};

struct protocol {
    const char *name;  /* for -m */
    const char *title; /* "Tecmar board, two CY525s" */
    const char *axes;  /* one letter an axis: "xy" */
    unsigned abilities;
    struct line_format line;
    /* Its own settings, and presets for the shared ones of protocols/common/setup.c. */
    const struct setting *settings;

    /* Each of these tables ends with {0}, and may be NULL. */
    const struct field *fields;
    const struct pin *pins;
    const struct view *views;
    const struct action *actions;
    const struct action *language; /* the controller's own commands, for help and completion */

    const struct program_store *store;
    const struct debugger_type *debugger;   /* optional: protocols/debugger.h */
    const struct workbench_type *workbench; /* optional: protocols/workbench.h */
    const struct simulator_type *simulator;
    const struct signature *signature; /* NULL where nothing answers */

    /* Stops the machine from any state, unanswered: after a crash, and when the link is lost. */
    struct {
        const char *bytes;
        size_t size;
    } panic;

    size_t driver_size;
    /* The driver is zeroed and its first member filled. Connecting moves nothing. */
    bool (*open)(struct driver *driver, struct error *error);
    void (*close)(struct driver *driver); /* optional */
    /* Refuses a request before it is queued. Abilities and the travel are already checked. */
    bool (*check)(const struct driver *driver, const struct request *request, struct error *error);
    void (*receive)(struct driver *driver, const uint8_t *bytes, size_t size);
    /* Takes up requests and timeouts. Follows each other call. Returns when it is next due. */
    nanos (*tick)(struct driver *driver);
    /* For CONTROL_STOP the queue is already empty. Set `busy` until the machine is at rest. */
    void (*control)(struct driver *driver, enum control control, int value);

    /* How long REQUEST_MOVE takes over `steps` (not negative) on one axis, with its ramps. */
    nanos (*move_time)(const struct driver *driver, int axis, int32_t steps);
    /* Optional: the same for REQUEST_FEED, where length over speed is a poor guess. */
    nanos (*feed_time)(const struct driver *driver, const struct request *request,
                       const int32_t *from);
    /* Optional: how long REQUEST_DRILL takes over its hole, down and up, without its wait. */
    nanos (*drill_time)(const struct driver *driver);
    /* Optional: the controller's own settings, as lines "KEY=VALUE" that REQUEST_LINE stores. */
    void (*list_settings)(const struct driver *driver, struct buffer *lines);
    /* Optional, where REQUEST_DECLARE changes the boot id: what it would be after moving so far. */
    uint32_t (*boot_id_if_shifted)(const struct driver *driver, const int32_t *by);
    /* Fills one row of a view; false past the last. */
    bool (*view_row)(const struct driver *driver, int view, size_t index, struct view_row *row);
    /* Decodes the first message in `bytes` and returns its size, or 0 if it is not whole yet. */
    size_t (*describe)(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note);
};

/* ---- Using a driver (protocols/common/driver.c and setup.c) ---- */

int protocol_axis_count(const struct protocol *protocol);

/* Declares the shared settings and the module's own. */
void protocol_declare_settings(const struct protocol *protocol, struct settings *settings);
bool protocol_read_setup(const struct protocol *protocol, const struct settings *settings,
                         struct line_format *line, struct axis_setup setup[MAX_AXES],
                         struct error *error);

/* How long one character takes on the line. */
nanos line_character_time(const struct line_format *line);

struct driver *driver_open(const struct protocol *protocol, const struct settings *settings,
                           uint32_t nonce, nanos now, struct error *error);
void driver_close(struct driver *driver);

void driver_receive(struct driver *driver, const uint8_t *bytes, size_t size, nanos now);
void driver_tick(struct driver *driver, nanos now);
void driver_control(struct driver *driver, enum control control, int value, nanos now);

/* Whether driver_submit() would take it. Jobs check every request before the first moves. */
bool driver_check(const struct driver *driver, const struct request *request, struct error *error);

/* Queues it. Nothing is sent before the next driver_tick(), so a batch is seen whole. */
bool driver_submit(struct driver *driver, const struct request *request, struct error *error);

/* Takes back the requests that are not under way, and returns how many. They get no event. */
size_t driver_withdraw(struct driver *driver);

/* The oldest event, which the caller then owns. */
bool driver_next_event(struct driver *driver, struct event *event);
void event_free(struct event *event);

/* Nothing is queued, moves or runs. */
bool driver_at_rest(const struct driver *driver);

/* How long REQUEST_MOVE takes between two positions in the plane. */
nanos driver_travel_time(const struct driver *driver, const int32_t *from, const int32_t *to);

#endif
