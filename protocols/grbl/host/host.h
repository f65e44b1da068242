/*
 * The Grbl driver's state. The link has no checksum and `ok` only means accepted, so the driver
 * believes what it has been told twice, and calls a move done once the reports show it there.
 * "mm" is in the controller's machine coordinates, and "steps" in those of protocol.h.
 *
 *   survey   the questions ($I, $$, $G, $#) by which the driver learns the controller
 *   stream   the lines of a program, which go ahead as far as the controller's buffer has room
 *   order    any other line that moves: it goes alone, from rest to rest
 *   course   where the lines sent so far should take the machine; a leg is one line's part of it
 *   report   the answer to `?`, which is checked against the course
 */
#ifndef PROTOCOLS_GRBL_HOST_HOST_H
#define PROTOCOLS_GRBL_HOST_HOST_H

#include "protocols/common/module.h"
#include "protocols/grbl/codec.h"
#include "protocols/grbl/course.h"
#include "protocols/grbl/family.h"

/* A hold that also stops the spindle, ends homing, and keeps the position. */
#define GRBL_PANIC "!\x84"
#define POLL_IDLE (200 * MILLISECOND)
#define MOST_OWED 512
#define MOST_REFUSALS 3 /* in a row, of the tag: then this firmware has no T word */
#define LISTING_SIZE 8192
#define MOST_TOUCH_STEPS 32
#define MOST_READINGS 16
#define SECONDS_A_MINUTE 60

enum { PIN_SPINDLE = GRBL_INPUTS, PIN_COOLANT, PINS };
enum { ACTION_HOME, ACTION_UNLOCK, ACTION_TOUCH, ACTION_EDGE, ACTION_CENTRE, ACTIONS };

enum phase {
    PHASE_CALLING, /* nothing has answered yet, or the link is lost */
    PHASE_WORKING,
    PHASE_BRAKING, /* a stop's two halves */
    PHASE_RESETTING,
};

enum sender { BY_SURVEY, BY_ORDER, BY_USER, BY_STREAM, BY_MODE_CHECK, BY_TAG, BY_NOBODY };

/* A line that has not been answered. */
struct owed {
    enum sender sender;
    size_t size;
    nanos dwell;
    struct grbl_modes modes; /* as they should be after it */
};

/* What has come from a far end that is not ready, as a clue to what it is. */
struct clues {
    size_t bytes, garbled;
    char line[48];
};

struct talk {
    char line[GRBL_TEXT_SIZE];
    size_t length;
    struct owed owed[MOST_OWED];
    size_t first, count, bytes;
    nanos heard_at, idle_since, poll_at, polled_at, hush_until;
    long idle_reports; /* at rest, since the oldest unanswered line had its turn */
    int polls;         /* unanswered */
    struct clues clues;
};

/* What a family with TRAVEL_BY_AXIS is asked about each axis. */
enum axis_fact { AXIS_SOFT_LIMITS, AXIS_HOMES_UPWARD, AXIS_HOME_MM, AXIS_FACTS };

enum question {
    ASK_BUILD,
    ASK_SETTINGS,
    ASK_AXES,
    ASK_STARTUP = ASK_AXES + GRBL_AXES * AXIS_FACTS,
    ASK_MODES,
    ASK_OFFSETS,
    QUESTIONS,
};

/* The answers to the questions. Lengths are in the units of the reports. */
struct facts {
    char version[48];
    const struct grbl_family *family;
    bool homes_to_zero; /* the build option Z */
    bool has_mist;      /* the build option M */
    int planner_size, receive_size;
    double settings[GRBL_SETTINGS];
    bool has_setting[GRBL_SETTINGS];
    char listing[LISTING_SIZE]; /* of all settings, as it was given */
    double axes[GRBL_AXES][AXIS_FACTS];
    char startup[GRBL_STARTUP_LINES][GRBL_TEXT_SIZE];
    bool has_modes;
    struct grbl_modes modes;
    struct work_offsets offsets; /* but for `system`, which `modes` has */
};

struct survey {
    unsigned open; /* a bit for each question that must be asked again */
    bool judged;   /* whether the position was kept, by the latest answers */
    struct facts draft;
    uint32_t digest, readings[MOST_READINGS], accepted[QUESTIONS];
    int tries;
};

enum move_type { AS_JOG, AS_RAPID, AS_FEED, AS_PROBE_TOWARD, AS_PROBE_AWAY };

/* The order that is under way. The machine must keep to its leg. */
struct order {
    bool active;
    bool interrupted; /* a hold has cancelled it, as it does any jog */
    bool foreign;     /* it is a line of a program */
    int refusal;      /* the error that it earned, or -1 for no answer */
    int tries;
    char line[GRBL_TEXT_SIZE];
    enum move_type type;
    int32_t from[GRBL_AXES], target[GRBL_AXES];
    struct leg leg;
};

/* The requests that are under way, when they are lines of a program. */
struct stream {
    struct leg legs[QUEUE_SIZE]; /* each in its request's position in the queue */
    size_t count, answered;
    size_t passed;    /* by the latest report */
    double gone;      /* mm along the leg after those, by that report */
    double reached;   /* mm along the oldest leg, by two reports */
    size_t polled;    /* sent before the oldest poll that is unanswered */
    size_t delivered; /* sent before a poll that was answered */
};

struct overrides {
    int wanted[OVERRIDES]; /* in percent */
    nanos until;           /* they are being stepped toward, until then at most; or 0 */
};

struct jog {
    bool active, released;
    bool cancelled; /* and no `~` has followed */
    int32_t sent;   /* where the segments so far end */
};

enum touch_step_kind {
    STEP_TOUCH,  /* toward `target` until contact, back a little, and again slowly; then back */
    STEP_FEEL,   /* to `target`, over new ground: a contact is a fault */
    STEP_RETURN, /* to `target` at full speed, by a way that was clear */
    STEP_MIDDLE, /* likewise, to the middle between the axis's two contacts */
    STEP_CLEAR,  /* likewise, to `target` steps above the contact */
};

struct touch_plan {
    struct touch_step {
        enum touch_step_kind kind;
        int axis;
        int32_t target;
    } steps[MOST_TOUCH_STEPS];
    int count;
    unsigned zeroes;          /* the axes whose work zero it sets, */
    double beyond[GRBL_AXES]; /* so many mm from their contacts */
    double tip_mm;            /* to add to a measured width: less than 0 around a pin */
};

struct touch {
    struct touch_plan plan;
    int step, pass;
    int32_t from;                   /* where the current step began */
    int32_t contacts[GRBL_AXES][2]; /* the latest, and the one before */
    int32_t zero[GRBL_AXES];
};

/* What a request of several orders remembers. */
struct progress {
    int stage;
    nanos since;
    bool shows_report; /* the user has typed `?` */
    bool pauses;       /* or M0 */
    int32_t start;     /* of a row, or of a nudge */
    bool may_move_zero;
    size_t samples; /* that `row` is to have */
};

struct grbl {
    struct driver base;
    nanos now, due; /* on a clock that stands still while the host is held up */
    nanos held_up;  /* for so long, in all */
    enum phase phase;
    struct talk talk;
    struct survey survey;
    struct facts facts;
    char banner[48];
    bool only_heard; /* the current call brought no whole line */

    struct grbl_status status;
    int alike;    /* reports in a row, since the last line or answer, of one state and position */
    int unheld;   /* reports in a row that show no hold */
    int unbraked; /* reports in a row, in a stop, that show no braking */
    int burning;  /* reports in a row that show a laser lit in a hold */
    int strayed;  /* reports in a row that are off the course */
    bool pins_steady;
    unsigned turning; /* the axes that may be moving */
    nanos changed_at; /* of the position, or when a stop began */

    struct course course;
    struct grbl_modes users_modes; /* while `borrowed` */
    bool borrowed;                 /* the driver's own lines have changed the modes */
    int lost_system;               /* in force before a reset, and to be selected again; or 0 */
    bool told_of_mist;
    double offset[GRBL_AXES], reported_offset[GRBL_AXES]; /* mm; the second is the latest WCO */
    int32_t shift[GRBL_AXES];                             /* steps, less the controller's own */
    int tag;                                              /* the reset tag: see boot_id.c */
    bool tagged, flagged; /* the controller has the tag, and the stream flag */
    int tag_refusals;
    bool just_reset; /* and no line has followed, but for questions and the reset tag */
    bool known;      /* this driver has been ready before */
    bool found_held; /* before that, it was on hold */
    bool left_zero;  /* it was away from zero, or about to be, before a gap in the reports */

    struct progress progress;
    struct order order;
    struct order probe; /* the last that probed: others may come before its result is read */
    struct stream stream;
    struct jog jog;
    struct touch touch;
    struct overrides overrides;
    struct buffer row;

    bool homing, resuming, reset_asked;
    bool bit_down, lifts; /* a drill has taken it below the safe height; a stop brings it back */
    bool probed;          /* and no `~` has followed */
    bool unlocks;         /* the alarm is from a probe of the driver's own */
    bool button;          /* the hold or door input has been seen, and the hold has not ended */
    nanos held_since, reset_at, test_until;
    int resets, alarm;
};

extern const struct protocol grbl_protocol;

/* The files below call only those that come before them. */

/* talk.c */
void grbl_keep_time(struct grbl *grbl);
void grbl_send_byte(struct grbl *grbl, uint8_t byte);
void grbl_send_line(struct grbl *grbl, enum sender sender, const char *line, nanos dwell);
size_t grbl_receive_size(const struct grbl *grbl);
size_t grbl_room(const struct grbl *grbl); /* in that buffer now */
void grbl_forget_lines(struct grbl *grbl);
void grbl_ask_afresh(struct grbl *grbl);
nanos grbl_poll(struct grbl *grbl);

/* work.c */
#define SURVEY_PARSER (1u << ASK_MODES | 1u << ASK_OFFSETS)
#define SURVEY_ALL (1u << ASK_BUILD | 1u << ASK_SETTINGS | 1u << ASK_STARTUP | SURVEY_PARSER)
#define SURVEY_AXES ((1u << ASK_STARTUP) - (1u << ASK_AXES))
bool grbl_suspended(const struct grbl *grbl); /* it takes no lines */
bool grbl_at_rest(const struct grbl *grbl);
const char *grbl_typed_text(const struct request *request); /* NULL if it is no line */
bool grbl_streams(const struct request *request);           /* it takes NULL */
bool grbl_is_realtime(const char *text);
void grbl_survey_open(struct grbl *grbl, unsigned questions);
void grbl_finish(struct grbl *grbl);
void grbl_drop_work(struct grbl *grbl);

/* overrides.c */
void grbl_set_override(struct grbl *grbl, enum grbl_override which, int percent);
void grbl_steer_overrides(struct grbl *grbl);
void grbl_overrides_were_reset(struct grbl *grbl);

/* boot_id.c */
#define TAG_SIZE (sizeof "T255")
void grbl_new_boot_id(struct grbl *grbl);
uint32_t grbl_boot_id_if_shifted(const struct driver *driver, const int32_t *by);
void grbl_show_boot_id(struct grbl *grbl);
void grbl_lose_position(struct grbl *grbl);
void grbl_judge_position(struct grbl *grbl);
bool grbl_shows_work(const struct grbl_modes *modes);
bool grbl_owes_tag(const struct grbl *grbl);
bool grbl_add_tag(const struct grbl *grbl, char line[GRBL_TEXT_SIZE]);
void grbl_note_tag(struct grbl *grbl, bool tagged); /* after a line of G-code has been sent */
void grbl_raise_flag(struct grbl *grbl);
void grbl_send_tag(struct grbl *grbl);

/* scale.c */
double grbl_setting(const struct grbl *grbl, int number, double otherwise);
double grbl_reported_mm(const struct grbl *grbl, double length);
double grbl_status_mm(const struct grbl *grbl, int axis);
double grbl_mm(const struct grbl *grbl, int axis, int32_t steps);
/* `likely` wins where the report's decimals cannot tell it from its neighbours. */
int32_t grbl_steps(const struct grbl *grbl, int axis, double mm, int32_t likely);
int32_t grbl_whole_steps(double steps); /* the nearest, within STEPS_LIMIT */
double grbl_tolerance(const struct grbl *grbl);
double grbl_top_speed(const struct grbl *grbl, int axis); /* mm a second */
double grbl_acceleration(const struct grbl *grbl, int axis);
double grbl_move_seconds(const struct grbl *grbl, int axis, double mm, double speed);
nanos grbl_move_time(const struct driver *driver, int axis, int32_t steps);
void grbl_here(const struct grbl *grbl, int32_t *steps);
bool grbl_soft_limited(const struct grbl *grbl, int axis);
void grbl_take_travel(struct grbl *grbl, int axis);
void grbl_take_settings(struct grbl *grbl);
void grbl_take_offset(struct grbl *grbl, const double *mm);
void grbl_shift(struct grbl *grbl, int axis, int32_t by);
void grbl_sync_course(struct grbl *grbl);

/* stop.c */
void grbl_stop(struct grbl *grbl);
void grbl_tend_stop(struct grbl *grbl);
void grbl_stream_fail(struct grbl *grbl, size_t index, const char *cause);
void grbl_lose(struct grbl *grbl, const char *cause);
void grbl_hear_banner(struct grbl *grbl, const char *line);
void grbl_hear_alarm(struct grbl *grbl, int number);
/* Fails what is queued. The second also stops the machine. */
#define grbl_refuse(grbl, ...) (driver_fail(&(grbl)->base, __VA_ARGS__), grbl_drop_work(grbl))
#define grbl_abort(grbl, ...) (driver_fail(&(grbl)->base, __VA_ARGS__), grbl_stop(grbl))

/* survey.c */
void grbl_survey_ask(struct grbl *grbl);
void grbl_survey_hear(struct grbl *grbl, const char *line, const struct grbl_reply *reply);
void grbl_note_contact(struct facts *facts, const struct grbl_reply *reply);
void grbl_survey_answered(struct grbl *grbl, int error);

/* order.c: an order needs a machine at rest. `feed` is in mm a minute; 0 is full speed. */
/* Sends any line of G-code, and follows it on the course. */
void grbl_send_code(struct grbl *grbl, enum sender sender, const char *line, struct leg *leg);
bool grbl_can_repeat(const struct grbl *grbl);
void grbl_borrow_modes(struct grbl *grbl);
void grbl_go(struct grbl *grbl, const int32_t *target, enum move_type type, double feed);
void grbl_go_axis(struct grbl *grbl, int axis, int32_t target, enum move_type type, double feed);
void grbl_send_order(struct grbl *grbl, const char *format, ...) PRINTF_LIKE(2, 3);
void grbl_begin_order(struct grbl *grbl, const int32_t *target, enum move_type type);
void grbl_end_order(struct grbl *grbl);
bool grbl_in_contact(const struct grbl *grbl);
bool grbl_read_probe(struct grbl *grbl, int axis, bool *found, int32_t *position);

/* zero.c */
void grbl_store_zero(struct grbl *grbl, unsigned axes, const int32_t *zero);
bool grbl_check_zero(struct grbl *grbl, unsigned axes, const int32_t *zero);

/* modes.c */
/* The words that bring back `wanted`: all, or with `present` those that differ. */
void grbl_write_modes(const struct grbl_modes *wanted, const struct grbl_modes *present, char *line,
                      size_t size);
bool grbl_owes_modes(const struct grbl *grbl);
bool grbl_give_modes_back(struct grbl *grbl);

/* A request's next stage. Each is called when the one before has ended. */
typedef void stage_function(struct grbl *grbl, const struct request *request);

/* typed.c */
stage_function grbl_run_line;
void grbl_typed_answered(struct grbl *grbl, int error);

/* stream.c */
stage_function grbl_run_block;
void grbl_stream_answered(struct grbl *grbl);
void grbl_stream_feed(struct grbl *grbl);
bool grbl_stream_locate(struct grbl *grbl, const double *mm); /* false: off the course */
void grbl_stream_check_modes(struct grbl *grbl, const char *text);

/* jog.c */
stage_function grbl_run_jog;
void grbl_tend_jog(struct grbl *grbl);
void grbl_cancel_jog(struct grbl *grbl);
void grbl_release_jog(struct grbl *grbl);

/* drill.c */
stage_function grbl_run_drill, grbl_run_tool, grbl_run_pin;
void grbl_lift(struct grbl *grbl);
nanos grbl_drill_time(const struct driver *driver);
bool grbl_check_drill(const struct grbl *grbl, struct error *error);

/* scan.c */
stage_function grbl_run_seek, grbl_run_row;
double grbl_row_samples(int32_t from, const struct request *request);

/* touch_plan.c: for REQUEST_PROBE on z and the probing actions, from where the machine is now */
bool grbl_plan_touch(const struct grbl *grbl, const struct request *request,
                     struct touch_plan *plan, struct error *error);

/* touch.c */
stage_function grbl_run_touch;

/* display.c */
extern const struct field grbl_fields[];
extern const struct pin grbl_pins[];
extern const struct view grbl_views[];
void grbl_list_settings(const struct driver *driver, struct buffer *lines);
void grbl_show(struct grbl *grbl);
bool grbl_view_row(const struct driver *driver, int view, size_t index, struct view_row *row);

/* selftest.c */
stage_function grbl_run_selftest;

/* requests.c */
bool grbl_check(const struct driver *driver, const struct request *request, struct error *error);
bool grbl_tend_requests(struct grbl *grbl); /* true: call it again */

/* reports.c */
void grbl_hear_status(struct grbl *grbl, const struct grbl_status *status);

/* receive.c */
void grbl_receive(struct driver *driver, const uint8_t *bytes, size_t size);

/* silence.c */
void grbl_check_silence(struct grbl *grbl);
void grbl_test_dead_link(struct grbl *grbl);

/* Two reports agree that it stands. One alone may have been damaged on the link. */
static inline bool grbl_steady(const struct grbl *grbl)
{
    return grbl->alike >= 2;
}

static inline double grbl_number(const struct grbl *grbl, const char *key)
{
    return settings_number(&grbl->base.settings, 0, key);
}

#endif
