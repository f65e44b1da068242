/*
 * The SDK-85's driver. One link leads to one of several listeners, and `phase` says which. Each
 * file calls only those below it here:
 *
 *   driver.c     the entry points
 *   work.c       takes each request to the listener that can serve it
 *   search.c     finds out who listens, at first and after each fault
 *   port.c       drives the table's port safe, before all else
 *   commands.c   typed lines and transfers; actions.c has the debugger's commands
 *   run.c        user programs, with their traps and steps
 *   loading.c    from the monitor to our own programs
 *   access.c     goals for memory and registers, through one of the next two
 *   monitor.c    Intel's monitor, with talk.c
 *   resident.c   our routine for the debugger
 *   cutter.c     our cutting program, with batch.c and retrace.c
 *   display.c    fields and views; panes.c has the debugger's screen
 *   guard.c      what is refused before it is sent
 *   points.c     breakpoints and watches
 *   names.c      labels and expressions
 *   listener.c   what is given up after a fault or a reset
 *   mirror.c     what the host knows of the board
 *
 * Work on the board is written as goals, such as "these bytes are stored". A function that names a
 * goal returns true if it is met; if not, it has started the next command toward it, or failed the
 * request. It is called again after that command, so a retry needs no code of its own.
 */
#ifndef PROTOCOLS_SDK85_HOST_DRIVER_H
#define PROTOCOLS_SDK85_HOST_DRIVER_H

#include "protocols/common/module.h"
#include "protocols/debugger.h"
#include "protocols/sdk85/host/batch.h"
#include "protocols/sdk85/host/typed.h"
#include "protocols/sdk85/i8085/opcodes.h"

#define MOST_BREAKPOINTS 8
#define MOST_TRAPS (MOST_BREAKPOINTS + 1)
#define MOST_WATCHES 8
#define LONGEST_WATCH 4
#define VIEW_BYTES 32
#define I_MASKS 0x07   /* in the monitor's register I: the three interrupt masks, */
#define I_ENABLED 0x08 /* and whether interrupts are enabled */
#define LISTING_BYTES 16
#define STACK_WORDS 4
#define QUIET_TIME (350 * MILLISECOND) /* after which no more of an answer comes */
#define TURNAROUND_BITS 3              /* our programs are deaf until their stop bits are out */

/* RESET leaves the table's port undriven, so no message advises it in any other words. */
#define RESET_ADVICE "switch the table's translators off, then press RESET"

enum phase {
    PHASE_SEARCH,
    PHASE_MONITOR,
    PHASE_USER_PROGRAM,
    PHASE_LOADING,
    PHASE_CUTTER,
    PHASE_RESIDENT,
};

/* Traces hold these numbers, so new ones go last. */
enum sdk85_action {
    DO_BREAK,
    DO_STEP,
    DO_PROCEED,
    DO_REGISTERS,
    DO_MEMORY,
    DO_LIST,
    DO_NEXT,
    DO_UNTIL,
    DO_WATCH,
};

/* How well a byte of the board's memory is known. The monitor's answers have no checksum. */
enum trust {
    TRUST_NONE,
    TRUST_STALE,   /* it was so once */
    TRUST_WRITTEN, /* and not read back yet */
    TRUST_READ,
    TRUST_SURE, /* two sources agree, or a CRC vouches for it */
};

/* How far a byte is the user's. Our own code keeps away from what is. */
enum claim {
    CLAIM_NONE,
    CLAIM_NAMED, /* a program may use it when it runs */
    CLAIM_STORED,
};

struct sdk85;
typedef void board_news(struct sdk85 *sdk);

struct search {
    nanos began, give_up_at, ask_at;
    bool polls_next; /* for one of our programs, rather than ESC for the monitor */
    size_t heard, printable, escapes;
};

struct mirror {
    uint8_t memory[ADDRESS_SPACE], trust[ADDRESS_SPACE], claims[ADDRESS_SPACE]; /* folded */
    int32_t registers[REGISTER_COUNT]; /* NO_VALUE where not known */
    int32_t likely[REGISTER_COUNT];    /* as last known, heard or foreseen */
    bool lacks_masks;                  /* this monitor has no register I */
    bool arbitrary;                    /* nobody has set the registers since a reset */
    bool owes;                         /* our code has spoiled them, and they are to be `kept` */
    int32_t kept[REGISTER_COUNT];

    /* Since the user last let the program run. */
    bool changed[ADDRESS_SPACE];
    int32_t before[REGISTER_COUNT];
};

/* The command under way. */
struct transfer {
    uint32_t address, size;
    double share[2];  /* the progress at its start and at its end */
    int repeats;      /* commands in a row that began at `address` */
    uint32_t probing; /* what was typed here is being read back, to see if there is RAM */
};

struct monitor {
    struct talk talk;
    bool (*on_answer)(struct sdk85 *sdk); /* false if the answer makes no sense */
    board_news *on_doubt;                 /* for a command that must not be given twice */
    board_news *on_start;
    int failures; /* in a row */
};

enum resident_order { RESIDENT_MEMORY, RESIDENT_STEP, RESIDENT_RUN };

struct resident {
    struct firmware code; /* its `loader` is 0 while none is in the RAM */
    bool whole;           /* it has been heard from since it was loaded */
    bool unusable;
    bool is_due; /* it has let a program run, and is to be in charge again once that has ended */
    uint8_t heard[RESIDENT_BYTES + ANSWER_OVERHEAD];
    size_t heard_size;
    bool waits;
    nanos asked_at, heard_at, answer_due;
    enum resident_order order;
    uint8_t runs;         /* its count of steps and runs */
    board_news *on_start; /* of the step or run that was asked for, and may have begun */
};

enum port_state {
    PORT_UNSEEN,      /* by this host */
    PORT_FLOATS,      /* as after RESET */
    PORT_UNCONFIRMED, /* the code that drives it has been started */
    PORT_DRIVEN,
    PORT_UNSURE, /* a program has ended, and RESET would have looked the same */
    PORT_UNUSED, /* there is no table */
};

struct table_port {
    enum port_state state;
    bool warned;
    bool untagged; /* an earlier host's cutting program drives it, and may not have set the tag */
    int attempts;
};

struct watch {
    uint16_t address, size;
};

struct points {
    uint16_t breakpoints[MOST_BREAKPOINTS];
    size_t breakpoint_count;
    struct watch watches[MOST_WATCHES];
    size_t watch_count;
};

struct trap {
    uint16_t address;
    uint8_t original;
};

enum run_kind { RUN_FREE, RUN_STEP, RUN_NEXT, RUN_UNTIL };

struct run {
    /* Of the request. */
    int32_t steps_left;
    int32_t goal;       /* where a call returns or :until ends; or NO_VALUE */
    int32_t goal_stack; /* S before that call */
    bool has_moved;     /* and how far has not been looked at yet */
    bool own_stack;     /* the user has set S */

    /* Of one stretch, from a G to the trap or the end. */
    struct trap traps[MOST_TRAPS]; /* where an RST may stand in for a byte */
    size_t trap_count;
    int32_t hit;    /* the trap that ended it, or NO_VALUE */
    int32_t single; /* the address of its one instruction, if nothing else can run; or NO_VALUE */
    bool planting, ran;
    bool by_resident;
    bool awaited;   /* by its request */
    bool abandoned; /* the user has ended the wait for it */
    bool tells_watches;
    struct buffer printed;
};

enum cargo { CARGO_NONE, CARGO_CUTTER, CARGO_RESIDENT };
enum way_in { BY_BOOT, BY_LOADER, BY_EPROM, BY_ENTRY };
enum loading_stage { SENDS_LOADER, AWAITS_LOADER, SENDS_IMAGE, AWAITS_IMAGE };

struct loading {
    enum cargo wanted, cargo; /* the latter is under way */
    enum claim yields_to;     /* the resident routine keeps away from this, and from more */
    bool parked;              /* the cutting program is still whole, and was left in good order */
    bool has_loader;          /* from an earlier attempt */
    int attempts;
    enum way_in way;
    enum loading_stage stage;
    nanos stage_began, due;
};

enum owed { OWED_NOTHING, OWED_POLL, OWED_PACKET };

struct cutter {
    struct status_reader reader;
    struct cutter_status status; /* the last; also the position while the program is not running */
    bool loaded_here; /* else it may be another release's, with its way back in elsewhere */
    bool has_settings;
    enum owed owed;
    struct buffer packet;
    nanos status_began_at;
    bool paced;    /* bytes take their time: this is no simulator that runs ahead */
    size_t unsent; /* of its bytes */
    uint8_t sequence;
    bool polled;   /* since the packet, so that an old sequence number means that it was lost */
    int setbacks;  /* in a row */
    nanos sent_at; /* when the host's last byte will have left */
    nanos asked_at, heard_at;

    /* As the finished requests left it. The program lifts it for any stop, asked for or not. */
    bool knife_down;
    nanos knife_settles_at;
    struct batch batch;
    bool in_batch, blips_doubtful;
    int64_t blips;
    size_t reported; /* requests of the batch that are done */
    nanos dwelt;
    bool stopping, released;
    nanos stop_again_at;
};

struct action_words {
    bool quiet;
    int32_t address, count; /* NO_VALUE where not given */
};

struct sdk85 {
    struct driver driver;
    struct line_format monitor_line;
    struct table_setup table;
    struct cutter_timing timing;
    struct firmware code; /* the cutting program */
    bool has_eprom;

    enum phase phase;
    enum phase left;      /* the phase that the search began from */
    struct buffer recent; /* the last characters */
    bool sign_on_due;     /* one now is no reset */
    bool fresh;           /* the board was seen to start while we connected */
    uint32_t boots;

    /* Of the oldest request; 0 when it is taken. */
    int stage;
    uint32_t cursor;
    bool has_words;
    struct action_words words;
    bool goes_slowly; /* the resident routine was wanted for it, and is not to be had */

    struct program last_program;
    uint16_t view_address, listing_address;
    bool browses; /* the user has turned to the board, so what the panel shows is kept current */
    nanos browse_at;

    struct search search;
    struct mirror mirror;
    struct transfer transfer;
    struct monitor monitor;
    struct resident resident;
    struct table_port port;
    struct points points;
    struct run run;
    struct loading loading;
    struct cutter cutter;
};

/* The functions that return a time return when they are next due. */

/* mirror.c. Registers go by the monitor's letters, and M is always H and L. */
uint8_t mirror_byte(const struct sdk85 *sdk, uint32_t address);
uint16_t mirror_word(const struct sdk85 *sdk, uint32_t address);
enum trust mirror_trust(const struct sdk85 *sdk, uint32_t address);
void mirror_note(struct sdk85 *sdk, uint32_t address, uint8_t value, enum trust trust);
void mirror_forget(struct sdk85 *sdk, uint32_t address, uint32_t size);
int32_t mirror_register(const struct sdk85 *sdk, char letter);
void mirror_note_register(struct sdk85 *sdk, char letter, int32_t value);
/* The monitor's word for it, which counts only if it agrees with the likely value. */
void mirror_hear_register(struct sdk85 *sdk, char letter, int32_t value);
void mirror_forget_registers(struct sdk85 *sdk, const char *letters);
void mirror_note_start(struct sdk85 *sdk); /* changes count from here */
void mirror_claim(struct sdk85 *sdk, uint32_t address, uint32_t size, enum claim claim);
enum claim mirror_claimed(const struct sdk85 *sdk, uint32_t address, uint32_t size);

/* transfer.c */
void transfer_begin(struct sdk85 *sdk, uint32_t address, uint32_t size);
/* The work that the command under way belongs to is itself this part of some larger work. */
void transfer_within(struct sdk85 *sdk, double done, double part, double whole);
/* Names that work for the user. */
void transfer_explain(struct sdk85 *sdk, const char *format, ...) PRINTF_LIKE(2, 3);

/* listener.c */
void listener_seek(struct sdk85 *sdk);
bool listener_was_ours(const struct sdk85 *sdk); /* and has not been told to leave */
void listener_saw_reset(struct sdk85 *sdk);
void listener_new_boot_id(struct sdk85 *sdk, bool position_known);
void listener_show_status(struct sdk85 *sdk);

/* names.c. An address may name the registers HL, SP and PC: while unknown, they count as 2000. */
bool names_parse_address(const struct sdk85 *sdk, const char *text, int32_t *address,
                         struct error *error);
const char *names_of(const struct sdk85 *sdk, uint32_t address);                     /* or NULL */
void names_near(const struct sdk85 *sdk, uint32_t address, char *text, size_t size); /* LOOP+3 */

/* points.c. Without an address they only list. */
bool points_has_breakpoint(const struct sdk85 *sdk, uint32_t address);
bool points_toggle_breakpoint(struct sdk85 *sdk, int32_t address, bool quiet);
bool points_toggle_watch(struct sdk85 *sdk, int32_t address, int32_t size);

/* guard.c */
bool guard_parse_action(const struct sdk85 *sdk, const struct request *request,
                        struct action_words *words, struct error *error);
bool guard_write(const struct driver *driver, uint32_t address, uint32_t size, struct error *error);
bool guard_stack(const struct driver *driver, int32_t stack);
bool guard_request(const struct driver *driver, const struct request *request, struct error *error);
uint16_t sdk85_stack(const struct driver *driver);

/* display.c and panes.c */
extern const struct field sdk85_fields[];
extern const struct pin sdk85_pins[];
extern const struct view sdk85_views[];
extern const struct debugger_type sdk85_debugger;
static inline enum debug_age display_age(enum trust trust)
{
    return trust == TRUST_NONE ? DEBUG_UNREAD : trust == TRUST_STALE ? DEBUG_STALE : DEBUG_CURRENT;
}
void display_update(struct sdk85 *sdk);
bool display_row(const struct driver *driver, int view, size_t index, struct view_row *row);
/* With labels for its operand if `named`. Returns its size; the text is empty if it is unread. */
size_t display_instruction(const struct sdk85 *sdk, uint32_t address, bool named, char *text,
                           size_t size);
void display_watch(const struct sdk85 *sdk, const struct watch *watch, struct debug_row *row);
void display_say_registers(struct sdk85 *sdk);
void display_say_watches(struct sdk85 *sdk);
uint32_t display_say_instruction(struct sdk85 *sdk, uint32_t address); /* returns its size */

/* cutter.c */
void cutter_enter(struct sdk85 *sdk, const struct cutter_status *status);
void cutter_hear(struct sdk85 *sdk, uint8_t byte);
bool cutter_is_free(struct sdk85 *sdk, nanos *due); /* for a request, or else for a poll */
nanos cutter_silence(const struct sdk85 *sdk);      /* that is normal just now */
void cutter_stop(struct sdk85 *sdk);
void cutter_run(struct sdk85 *sdk);
void cutter_finish_request(struct sdk85 *sdk);
bool cutter_declares(struct sdk85 *sdk, const struct request *request);
void cutter_park(struct sdk85 *sdk);
void cutter_poll(struct sdk85 *sdk);

/* monitor.c. Each of the last six begins one command. */
nanos monitor_tick(struct sdk85 *sdk);
struct talk *monitor_begin(struct sdk85 *sdk, bool (*on_answer)(struct sdk85 *sdk));
void monitor_ping(struct sdk85 *sdk);
void monitor_read(struct sdk85 *sdk, uint32_t first, uint32_t size);
void monitor_write(struct sdk85 *sdk, uint32_t first, const uint8_t *bytes, uint32_t size);
void monitor_list_registers(struct sdk85 *sdk);
void monitor_examine(struct sdk85 *sdk, char letter, int32_t value); /* NO_VALUE only reads */
/* Without an address it goes on from P. */
void monitor_go(struct sdk85 *sdk, int32_t address, board_news *on_start, board_news *on_doubt);

/* resident.c */
bool resident_hear(struct sdk85 *sdk, uint8_t byte); /* true if that ends an answer */
bool resident_is_free(struct sdk85 *sdk, nanos *due);
void resident_poll(struct sdk85 *sdk);
void resident_exchange(struct sdk85 *sdk, uint32_t first, const uint8_t *bytes, uint32_t size);
void resident_set_registers(struct sdk85 *sdk, const int32_t *registers);
void resident_go(struct sdk85 *sdk, enum resident_order order, const uint16_t *traps, size_t count,
                 uint8_t trap_code, board_news *on_start);
void resident_leave(struct sdk85 *sdk);
bool resident_announced(struct sdk85 *sdk, struct buffer *printed);
/* The RST whose jump the user leaves free, and the address of that jump. */
bool resident_find_trap(const struct sdk85 *sdk, uint8_t *code, uint16_t *slot);

/* access.c */
bool access_has(struct sdk85 *sdk, uint32_t address, uint32_t size, enum trust trust);
bool access_has_byte(struct sdk85 *sdk, uint32_t address, uint8_t hoped); /* else it reads twice */
bool access_stores(struct sdk85 *sdk, uint32_t address, const uint8_t *bytes, size_t size);
/* The same, checked only by the echo of each key. */
bool access_types(struct sdk85 *sdk, uint32_t address, const uint8_t *bytes, size_t size);
bool access_types_or_finds_no_ram(struct sdk85 *sdk, uint32_t address, const uint8_t *bytes,
                                  size_t size, bool *no_ram);
/* For a stretch of memory that is shown. On a link that has damaged a byte, it is read twice. */
enum trust access_trust_to_show(const struct sdk85 *sdk);
bool access_has_registers(struct sdk85 *sdk, const char *letters);
bool access_sets_register(struct sdk85 *sdk, char letter, uint16_t value);
bool access_keeps_registers(struct sdk85 *sdk); /* before our code spoils them */
bool access_restores_registers(struct sdk85 *sdk);

/* loading.c. What is wanted is loaded even if the request that asked is withdrawn. */
void loading_want_cutter(struct sdk85 *sdk);
bool loading_want_resident(struct sdk85 *sdk, enum claim yields_to); /* false if it has no room */
bool loading_resident_fits(const struct sdk85 *sdk, enum claim yields_to);
bool loading_resident_has_better_room(const struct sdk85 *sdk); /* for runs */
bool loading_knows_eprom(struct sdk85 *sdk);
bool loading_knows_resident(struct sdk85 *sdk);
void loading_begin(struct sdk85 *sdk);
void loading_hear(struct sdk85 *sdk, uint8_t byte);
nanos loading_tick(struct sdk85 *sdk);

/* run.c. `number` is an address or a count of steps; NO_VALUE goes on from P, or makes one. */
bool run_serves(struct sdk85 *sdk, enum run_kind kind, int32_t number, bool quiet);
bool run_has_tidied(struct sdk85 *sdk);
bool run_has_watches(struct sdk85 *sdk);
void run_hear(struct sdk85 *sdk, char character);
void run_abandon(struct sdk85 *sdk);

/* commands.c and actions.c: the goal of the oldest request. */
enum need {
    NEEDS_MONITOR,
    NEEDS_EITHER,   /* the monitor or the resident routine, whichever listens */
    PREFERS_SPEED,  /* the resident routine is worth loading */
    RUNS_ON_EITHER, /* the same two, for a request that runs the user's program */
    RUNS_FASTER,
};
enum need command_need(const struct sdk85 *sdk, const struct request *request);
void command_claim(struct sdk85 *sdk, const struct request *request);
bool command_serve(struct sdk85 *sdk, const struct request *request);
bool action_serve(struct sdk85 *sdk, const struct request *request);
bool action_displays(struct sdk85 *sdk, uint32_t first, uint32_t size, bool quiet);
bool action_lists_registers(struct sdk85 *sdk, bool quiet);
bool action_has_browsed(struct sdk85 *sdk);

/* True only the first time that a request asks. */
static inline bool request_begins(struct sdk85 *sdk)
{
    return !sdk->stage && ++sdk->stage;
}

/* port.c */
bool port_is_seen(struct sdk85 *sdk);
bool port_is_safe(struct sdk85 *sdk);

/* search.c */
void search_hear(struct sdk85 *sdk, uint8_t byte);
nanos search_tick(struct sdk85 *sdk);
void search_saw_sign_on(struct sdk85 *sdk);
bool search_identify(struct sdk85 *sdk);

/* selftest.c */
void selftest_begin(struct sdk85 *sdk);
void selftest_report(struct sdk85 *sdk, bool moves);

/* work.c */
nanos work_next(struct sdk85 *sdk);

#endif
