/* The driver for the bridge: what its files share. */
#ifndef PROTOCOLS_CY525_HOST_HOST_H
#define PROTOCOLS_CY525_HOST_HOST_H

#include "protocols/cy525/common.h"
#include "protocols/cy525/firmware/bridge.h"
#include "protocols/cy525/firmware/wiring.h"
#include "protocols/packet/exchange.h"

#define CY_JOG_DEADMAN_MS 300
#define CY_CONTINUOUS_DEADMAN_MS 1000

struct cy_host;

struct cy_result {
    int32_t position; /* when the bytes were read */
    const uint8_t *bytes;
    size_t size;
};

/* Takes the result of a transfer. It is never called for one that a stop or a fault ended. */
typedef void cy_result_taker(struct cy_host *host, int axis, const struct cy_result *result);

/* What the chip is owed, in the order in which it is done. Each stays until it has succeeded. */
enum cy_chore {
    CHORE_RECALL = 1 << 0, /* the note that the last host left in the bridge */
    CHORE_WRITE_REGISTERS = 1 << 1,
    CHORE_WRITE_PROGRAM = 1 << 2,
    CHORE_WRITE_POSITION = 1 << 3,
    CHORE_READ_REGISTERS = 1 << 4,
    CHORE_READ_POSITION = 1 << 5,
    CHORE_READ_PROGRAM = 1 << 6,
};

/* An estimate of where a program is that the chip runs by itself. */
struct cy_follower {
    bool on;
    size_t at;
    struct cy_instruction instruction; /* that is there */
    struct cy_cursor next;
    struct cy_forecast forecast; /* up to the end of it */
    int64_t steps, steps_due;    /* since the start: those taken, and those of the moves so far */
    nanos delay_ends;
};

enum cy_feed { FEED_OFF, FEED_PAUSED, FEED_ONE_LINE, FEED_ON };

/* A program that the driver hands to the chip line by line, to stop where the user wants. */
struct cy_debug {
    enum cy_feed feed;
    struct cy_cursor next;
    size_t at;     /* of the line that was last sent */
    bool may_stop; /* before the next line: it has not just been paused there */
    bool endless;  /* it meets neither a breakpoint nor its end */
    bool is_spent; /* it has been started, since it was stored or a breakpoint was set */
};

/* Lines of the source. They outlast the program. */
struct cy_breakpoints {
    int lines[CY_BUFFER_SIZE];
    size_t count;
};

/* Of :home, :trial and :tune. */
struct cy_homing {
    int axis, phase;
    int32_t lost;   /* the position at which the switch let go */
    int32_t length; /* of a trial; 0 for :home */
    bool inward;    /* the way on which it goes fast */
    int search, good, bad;
    int rate, slope; /* of the trial */
};

struct cy_channel {
    uint8_t task, flags, fault; /* as last reported */
    cy_result_taker *taker;     /* of the transfer under way, or NULL */
    size_t read;                /* the size of its result */
    unsigned chores;
    uint8_t setup[SETUP_SIZE]; /* as last sent */
    struct error trouble;      /* the chip does not work, and is left alone; else empty */
    nanos busy_due, halt_due;  /* when a busy pin without a reason, or a halt, must end; or 0 */

    size_t inherited_size; /* of a program that the last host stored, until it has been read */
    bool inherits;         /* the registers too */
    bool may_rebase;       /* an A may have run, so the register decides */
    int64_t expected_reading;

    struct cy_forecast forecast; /* of the last program that was started */
    uint8_t crawl;               /* for NOTE_AT_CRAWL */
    char typed;                  /* the command that keeps the chip busy, or 0 */
    bool wanted;                 /* its move has a dead-man */
    bool has_goal;               /* the typed move or the program must end here: */
    int64_t goal;
    struct cy_follower follower;
    struct cy_debug debug;
    int new_rate; /* that was set on the fly, or 0 */
};

/* What a chip's handshake has carried so far, of one command. */
struct cy_handshake {
    uint8_t bytes[2 + UINT8_MAX];
    size_t size;
    bool is_binary, is_rate;
};

struct cy_capture {
    bool wanted, begun; /* by the user; by the bridge, until it has handed over its last edge */
    bool is_anchored;   /* `micros` on the bridge's clock is the time of `now` */
    bool had_turn;      /* no other question has been answered since the last for edges */
    bool is_ending;     /* that question was CAPTURE_END */
    uint8_t heard;      /* the last batch */
    nanos due;
    uint32_t micros;
    struct pin_sample now;
    struct cy_handshake handshakes[CY_CHIPS];
    struct buffer samples; /* that wait for the session */
    size_t taken;          /* bytes of those */
};

struct cy_host {
    struct cy_driver cy;
    struct exchange exchange;
    struct cy_channel channels[CY_CHIPS];
    struct cy_breakpoints breakpoints[CY_CHIPS];
    struct cy_homing homing;
    struct cy_capture capture;
    bool asked_steps; /* the poll under way has FETCH_STEPS */
    int asked;        /* the chip that the last question named */
    bool informed;    /* a report has come since the last hello or halt */
    bool greeting;    /* faults in that report are old */
    bool at_chore;    /* the question under way is one */
    bool releasing;   /* the jog is to end */
    nanos asked_at;   /* when the last question first went: its report is no older than that */
    nanos polled_at, expected_at;
    int stage;       /* of the oldest request */
    nanos wait_ends; /* for REQUEST_DWELL */
    int32_t home;    /* for REQUEST_SELFTEST */
    bool started_on_switch;
};

/* Version 1 has no limit inputs, and no other way to stop a chip than Abort. */
static inline bool cy_has_old_firmware(const struct cy_host *host)
{
    return host->exchange.firmware_version < BRIDGE_VERSION;
}

static inline unsigned cy_closed_switches(const struct cy_host *host, int axis)
{
    return (unsigned)host->channels[axis].flags >> REPORT_LIMITS_SHIFT;
}

/* ---- questions.c ---- */

void cy_ask(struct cy_host *host, int axis, uint8_t code, uint8_t *payload, size_t size);
void cy_ask_status(struct cy_host *host, int axis);

/* Sends the bytes, and frees them. `taker` may be NULL. */
void cy_ask_transfer(struct cy_host *host, int axis, struct buffer *bytes, bool binary, size_t read,
                     cy_result_taker *taker);

/* The same bytes to both chips, within microseconds of each other. */
void cy_ask_both(struct cy_host *host, const char *text);

struct cy_trip {
    int32_t target;
    double mm_a_second; /* a ceiling, or 0 */
    uint16_t slack, deadman_ms;
    bool endless;
    uint8_t until;
    uint8_t rate;  /* another ceiling, or 0 */
    uint8_t slope; /* unless 0: S, and `rate` is R itself */
};
void cy_ask_move(struct cy_host *host, int axis, struct cy_trip trip);
void cy_ask_peck(struct cy_host *host, nanos dwell);

/* Adds a command in binary mode. */
void cy_add_binary(struct buffer *bytes, char letter, uint16_t value);

/* Binary commands in words, as far as they are single ones. Returns how many bytes that was. */
size_t cy_spell_binary(const uint8_t *bytes, size_t size, struct buffer *words);

size_t cy_describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note);

/* ---- turns.c ---- */

/* The bridge is doing nothing with the chip, and no result is awaited. */
bool cy_unoccupied(const struct cy_host *host, int axis);

/* The chip is left alone from now on, and the user is told. */
#define CY_MISREADS "does not read back what was written: check its data lines"
void cy_give_up_on(struct cy_host *host, int axis, const char *cause);

/* Fails the queue with the axis's name and the cause. Returns false. */
bool cy_refuse(struct cy_host *host, int axis, const char *cause);

/* At rest, or running a program. Fails the queue where waiting for that is hopeless. */
bool cy_await_turn(struct cy_host *host, int axis);

/* The same, but only rest in command mode will do. */
bool cy_await_rest(struct cy_host *host, int axis);

static inline bool cy_is_fed(const struct cy_host *host, int axis)
{
    return host->channels[axis].debug.feed >= FEED_ONE_LINE;
}

/* ---- chores.c ---- */

/* Asks for the next thing that the chip is owed. False if there is none that can be done now. */
bool cy_do_chore(struct cy_host *host, int axis);
void cy_take_note(struct cy_host *host, int axis, const uint8_t *note);

/* The program is no longer the one that the driver knew. */
void cy_replace_program(struct cy_host *host, int axis, const struct cy_listing *program);

/* For V 3 and V 0, in either mode. */
cy_result_taker cy_take_registers, cy_take_position;
uint16_t cy_read_position(const struct cy_result *result);

/* ---- progress.c: where a program is ---- */

void cy_start_following(struct cy_host *host, int axis, size_t entry);

/* `steps` is what FETCH_STEPS gives. */
void cy_follow(struct cy_host *host, int axis, uint16_t steps);

bool cy_has_breakpoint(const struct cy_host *host, int axis, size_t address);
bool cy_has_breakpoints(const struct cy_host *host, int axis);

/* Feeds the program from `next` on. With `may_stop`, a breakpoint right there counts too. */
void cy_start_feeding(struct cy_host *host, int axis, enum cy_feed feed, struct cy_cursor next,
                      bool may_stop);

/* For struct workbench_type. */
void cy_locate(const struct driver *driver, int axis, struct program_point *point);
bool cy_breaks_at(const struct driver *driver, int axis, int line);
bool cy_holds(const struct driver *driver, int axis, const struct program *program);

/* ---- capture.c ---- */

/* When edges are next to be asked for, or NEVER. */
nanos cy_capture_due(const struct cy_host *host);
void cy_ask_for_edges(struct cy_host *host);
void cy_hear_edges(struct cy_host *host, const uint8_t *batch, size_t size);

/* The bridge may have been reset, so edges are lost, and its clock may be another. */
void cy_interrupt_capture(struct cy_host *host);

/* For struct workbench_type. */
extern const struct pin cy_handshake_pins[];
enum capture_state cy_capture_state(const struct driver *driver);
bool cy_next_sample(struct driver *driver, struct pin_sample *sample);

/* ---- reports.c ---- */

void cy_hear_news(struct driver *driver, enum exchange_news news);
void cy_hear_answer(struct driver *driver, uint8_t code, const uint8_t *payload, size_t size);

/* ---- state.c ---- */

void cy_update_state(struct cy_host *host);

/* ---- lines.c and debug.c ---- */

/* For a chip whose turn it is, and which is not in entry mode. False if it was refused. */
bool cy_send_command(struct cy_host *host, int axis, struct cy_instruction *instruction);

/* Sends the next line of a program that is fed, if that is due. Returns whether it asked. */
bool cy_feed(struct cy_host *host, int axis);

/* ---- The requests. Each returns true once it is done. ---- */

bool cy_serve(struct cy_host *host, const struct request *request);
bool cy_serve_line(struct cy_host *host, int axis, struct cy_instruction instruction);
bool cy_serve_both_starts(struct cy_host *host);

typedef bool cy_server(struct cy_host *host, const struct request *request);
cy_server cy_serve_selftest, cy_serve_action;
cy_server cy_serve_break, cy_serve_step, cy_serve_proceed;
cy_server cy_serve_home, cy_serve_trial, cy_serve_tune;

extern const struct action cy_actions[];
bool cy_check_action(const struct driver *driver, const struct request *request,
                     struct error *error);

#endif
