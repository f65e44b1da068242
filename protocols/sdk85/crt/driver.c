/*
 * The driver for the "GO" link. A block must say whether another follows, so it leaves only once
 * the record after it, or the job's last request, has been seen.
 */
#include "protocols/sdk85/crt/crt.h"

#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "geometry/interpolate.h"
#include "protocols/common/module.h"
#include "protocols/sdk85/table.h"

#define DIGITS "0123456789JKLMNO" /* the board keeps the low four bits */
#define LAST_OF_BLOCK 'X'
#define NOT_LAST 'P'
#define LINE_END "\r\n"
#define LINE_CHARACTERS (CRT_RECORD_CHARACTERS + 2)
#define REACH 500000
#define MOST_PIECES (2 * REACH / LONGEST_RECORD + 2) /* of one request, with its take-up */
#define LISTENING_TIME (5 * SECOND)
/* RESET leaves the table's port undriven, and its motors can then start by themselves. */
#define RESTART_ADVICE "switch the translators off, press RESET, and key in GO 4800"

enum { F_BOARD, F_BLOCKS, F_RECORDS };

struct crt {
    struct driver driver;
    struct table_setup table;
    bool paced; /* bytes take their time on this port */

    char last_heard;
    bool go;
    size_t noise; /* characters that were no part of a GO */

    struct record pending[CRT_BLOCK_RECORDS + MOST_PIECES];
    size_t pending_count;
    int32_t planned[2]; /* where the pending records end */
    struct backlash backlash[2];
    bool down;
    bool ends_down; /* the knife moves only at the start of a record */

    size_t blocks, records; /* of this tape */
    int32_t start[2];
    bool ending; /* the last block is on its way */
    nanos sent_at, test_ends_at;
};

static bool open_crt(struct driver *driver, struct error *error)
{
    struct crt *crt = (struct crt *)driver;
    const char *port = settings_text(&driver->settings, 0, "line.port");

    crt->paced = !port || !(text_starts_with(port, "/dev/pts/") || text_starts_with(port, "tcp:"));
    for (int axis = 0; axis < 2; axis++)
        crt->backlash[axis] = (struct backlash){driver->setup[axis].backlash, 1};
    driver->state.link = LINK_READY;
    driver_set_certainty(driver, POSITION_ESTIMATED);
    return table_read_setup(&driver->settings, &crt->table, error);
}

static bool check(const struct driver *driver, const struct request *request, struct error *error)
{
    (void)driver;
    if (request->kind == REQUEST_LINE || request->kind == REQUEST_PIN)
        return error_set(error, "this link only records a mask on tape: use :cut FILE");
    if (request->kind == REQUEST_FEED && line_length(request->target) > REACH)
        return error_set(error, "the table cannot count beyond %d steps", REACH);
    return true;
}

static void receive(struct driver *driver, const uint8_t *bytes, size_t size)
{
    struct crt *crt = (struct crt *)driver;

    for (size_t i = 0; i < size; i++) {
        char character = (char)(bytes[i] & 0x7F);
        crt->go |= crt->last_heard == 'G' && character == 'O';
        crt->noise += !character || !strchr("GO" LINE_END, character);
        crt->last_heard = character;
    }
}

static void add_line(struct crt *crt, const int32_t steps[2])
{
    int32_t length = line_length(steps), pieces = (length + LONGEST_RECORD - 1) / LONGEST_RECORD;
    int32_t from[2] = {0}, to[2];

    for (int32_t i = 1; i <= pieces; i++, from[0] = to[0], from[1] = to[1]) {
        line_point(steps, (int32_t)((int64_t)length * i / pieces), length, to);

        struct record record =
            record_for(&crt->table, (int32_t[]){to[0] - from[0], to[1] - from[1]});
        record.control |= crt->down ? CONTROL_DOWN : 0;
        crt->pending[crt->pending_count++] = record;
        crt->ends_down = crt->down;
    }
}

/* The board waits by itself at each stop, and has no record for a dwell. */
static void add_request(struct crt *crt, const struct request *request)
{
    int32_t steps[2], take_up[2];

    if (request->kind == REQUEST_TOOL && !request->tool.spindle)
        crt->down = request->tool.on;
    if (request->kind != REQUEST_FEED)
        return;
    for (int axis = 0; axis < 2; axis++) {
        steps[axis] = request->target[axis] - crt->planned[axis];
        take_up[axis] = backlash_take_up(&crt->backlash[axis], steps[axis]);
        crt->planned[axis] = request->target[axis];
    }
    add_line(crt, take_up);
    add_line(crt, steps);
}

static void write_record(struct buffer *out, const struct record *record, bool last)
{
    uint64_t value =
        (uint64_t)record->slope << 20 | (uint64_t)record->length << 4 | record->control >> 4;

    for (int digit = CRT_RECORD_CHARACTERS - 2; digit >= 0; digit--)
        buffer_add_byte(out, (uint8_t)DIGITS[value >> 4 * digit & 15]);
    buffer_printf(out, "%c" LINE_END, last ? LAST_OF_BLOCK : NOT_LAST);
}

static void send_block(struct crt *crt)
{
    struct driver *driver = &crt->driver;
    size_t count = MIN_OF(crt->pending_count, CRT_BLOCK_RECORDS);

    for (size_t i = 0; i < count; i++)
        write_record(&driver->out, &crt->pending[i], i + 1 == count);
    crt->pending_count -= count;
    memmove(crt->pending, crt->pending + count, crt->pending_count * sizeof *crt->pending);
    crt->ending = !crt->pending_count;
    buffer_printf(&driver->out, "%c" LINE_END, crt->ending ? CRT_END : CRT_MORE);
    crt->blocks++;
    crt->records += count;
    crt->go = false;
    crt->last_heard = 0;
    crt->sent_at = driver->now +
                   (crt->paced ? (nanos)driver->out.size : 0) * line_character_time(&driver->line);
}

static void finish_request(struct crt *crt)
{
    for (int axis = 0; axis < 2; axis++)
        crt->driver.state.axes[axis].position = crt->planned[axis];
    driver_done(&crt->driver);
}

static void forget_tape(struct crt *crt)
{
    crt->pending_count = crt->blocks = crt->records = 0;
    crt->ending = crt->down = false;
    for (int axis = 0; axis < 2; axis++)
        crt->driver.state.axes[axis].position = crt->planned[axis] = crt->start[axis];
}

static void end_tape(struct crt *crt)
{
    if (crt->records) {
        driver_say(&crt->driver, EVENT_NOTICE,
                   "sent %zu records in %zu blocks, unconfirmed. This link only records: to cut, "
                   "put the knife at x=%d y=%d and play the tape with GO 482B",
                   crt->records, crt->blocks, crt->start[0], crt->start[1]);
        driver_say(&crt->driver, EVENT_NOTICE,
                   "store C9 at 5400 first. Switch the translators on only after GO 482B, and off "
                   "before RESET or the SDK-85%s",
                   crt->ends_down ? ". The tape ends with the knife down" : "");
    }
    memcpy(crt->start, crt->planned, sizeof crt->start);
    finish_request(crt);
    forget_tape(crt);
}

static void end_selftest(struct crt *crt)
{
    struct driver *driver = &crt->driver;

    if (crt->go) {
        driver_say(driver, EVENT_OUTPUT, "the board has said GO, and waits for a block");
        driver_say(driver, EVENT_OUTPUT,
                   "next: record with the translators off; they go on only after GO 482B");
        driver_done(driver);
    } else if (crt->noise) {
        driver_fail(driver, "what comes is not GO: a wrong baud rate (it needs 300, 7O1), or other "
                            "firmware");
    } else {
        driver_fail(driver, "no answer: the board says GO only as its program starts. Check the "
                            "cable; then " RESTART_ADVICE);
    }
}

static nanos test(struct crt *crt)
{
    struct driver *driver = &crt->driver;

    if (!driver->taken && driver_take(driver))
        crt->test_ends_at = driver->now + LISTENING_TIME;
    if (!crt->go && driver->now < crt->test_ends_at)
        return crt->test_ends_at;
    end_selftest(crt);
    return driver->now;
}

/* A request stays under way until a block can take its records, or its tape has left. */
static nanos record(struct crt *crt, const struct request *request)
{
    struct driver *driver = &crt->driver;

    if (!driver->taken && driver_take(driver))
        add_request(crt, request);
    if (crt->ending && (driver->now < crt->sent_at || driver->out.size))
        return MAX_OF(crt->sent_at, driver->now + 10 * MILLISECOND);
    if (crt->pending_count && !crt->go)
        return NEVER;
    if (crt->pending_count > CRT_BLOCK_RECORDS || (crt->pending_count && request->last))
        send_block(crt);
    else if (request->last)
        end_tape(crt);
    else
        finish_request(crt);
    return driver->now;
}

static void show(struct crt *crt)
{
    struct driver *driver = &crt->driver;
    bool sending = driver->now < crt->sent_at, waits = crt->pending_count && !crt->go && !sending;

    text_copy(driver->state.waiting, sizeof driver->state.waiting,
              !waits ? ""
              : crt->blocks
                  ? "GO, once the board has recorded the block"
                  : "GO from the board (translators off, then GO 4800); this link only records");
    driver_set_field(driver, F_BOARD, crt->go, "%s",
                     crt->go   ? "said GO"
                     : sending ? "reading"
                               : "silent");
    driver_set_field(driver, F_BLOCKS, false, "%zu", crt->blocks);
    driver_set_field(driver, F_RECORDS, false, "%zu", crt->records);
}

static nanos tick(struct driver *driver)
{
    struct crt *crt = (struct crt *)driver;
    nanos due = driver->now;

    while (due <= driver->now) {
        const struct request *request = driver_request(driver, 0);
        due = !request                            ? NEVER
              : request->kind == REQUEST_SELFTEST ? test(crt)
                                                  : record(crt, request);
    }
    show(crt);
    return driver->now < crt->sent_at ? MIN_OF(due, crt->sent_at) : due;
}

static void control(struct driver *driver, enum control control, int value)
{
    struct crt *crt = (struct crt *)driver;

    (void)value;
    if (control != CONTROL_STOP)
        return;
    if (crt->blocks)
        driver_say(driver, EVENT_NOTICE,
                   "the tape is unfinished: " RESTART_ADVICE "; then record the whole mask again");
    forget_tape(crt);
}

/* The time is that of the recording: nothing moves. */
static nanos move_time(const struct driver *driver, int axis, int32_t steps)
{
    (void)axis;
    return steps ? LINE_CHARACTERS * line_character_time(&driver->line) : 0;
}

static nanos feed_time(const struct driver *driver, const struct request *request,
                       const int32_t *from)
{
    return move_time(driver, 0, request->target[0] != from[0] || request->target[1] != from[1]);
}

static unsigned read_digits(const char *text, int count)
{
    unsigned value = 0;

    for (int i = 0; i < count; i++)
        value = value << 4 | ((unsigned)text[i] & 15u);
    return value;
}

static size_t describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note)
{
    char line[LINE_CHARACTERS + 1] = "";
    size_t used = 0;

    for (; used < LINE_CHARACTERS && (!used || line[used - 1] != '\n'); used++) {
        if (used == size)
            return 0;
        line[used] = (char)(bytes[used] & 0x7F);
    }
    line[strcspn(line, LINE_END)] = 0;
    if (to_machine && strlen(line) == CRT_RECORD_CHARACTERS) {
        unsigned control = read_digits(line + 8, 1) << 4;
        snprintf(note->text, sizeof note->text, "slope %04X, %u steps, control digit %X, knife %s",
                 read_digits(line, 4), read_digits(line + 4, 4), control >> 4,
                 control & CONTROL_DOWN ? "down" : "up");
        return used;
    }
    const char *meaning = !to_machine ? strcmp(line, "GO") ? NULL : "GO: ready for a block"
                          : line[0] == CRT_MORE ? "end of the block; more follow"
                          : line[0] == CRT_END  ? "end of the tape"
                                                : NULL;
    note->damaged = !meaning;
    text_copy(note->text, sizeof note->text, meaning ? meaning : "not understood");
    return used;
}

const struct protocol sdk85_crt_protocol = {
    .name = "sdk85-crt",
    .title = "Cutting table's 1982 EPROM (only records)",
    .axes = "xy",
    .abilities = CAN_CUT | AXES_TOGETHER | NO_REPLIES | ONLY_RECORDS,
    .line = {300, 7, 1, 'O'},
    .settings = (const struct setting[]){TABLE_SETTINGS, {0}},
    .fields = (const struct field[]){[F_BOARD] = {"Board", FIELD_STATUS, NO_AXIS},
                                     [F_BLOCKS] = {"Blocks", FIELD_STATUS, NO_AXIS},
                                     [F_RECORDS] = {"Records", FIELD_STATUS, NO_AXIS},
                                     {0}},
    .simulator = &crt_simulator,
    .driver_size = sizeof(struct crt),
    .open = open_crt,
    .check = check,
    .receive = receive,
    .tick = tick,
    .control = control,
    .move_time = move_time,
    .feed_time = feed_time,
    .describe = describe,
};
