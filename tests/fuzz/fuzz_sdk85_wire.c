/*
 * The SDK-85's two drivers against a board that says anything. The input is cut into pieces, each
 * of which is a request, a wait, a stop or an answer. Answers get help to pass for good ones.
 */
#include <string.h>

#include "base/mem.h"
#include "protocols/packet/packet.h"
#include "protocols/sdk85/host/driver.h"
#include "tests/fuzz/requests.h"
#include "tests/protocols/sdk85/teletype.h"

#define MOST_PIECES 64
#define LONGEST_PIECE 24
#define MOST_ECHOES 200

enum piece { RAW, TEXT, STATUS, ECHO, WAIT, LINE, REQUEST, CONTROL, PIECE_KINDS };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void describe_all(const struct protocol *protocol, const uint8_t *bytes, size_t size)
{
    for (int to_machine = 0; to_machine < 2; to_machine++) {
        for (size_t at = 0, used = 1; at < size && used; at += used) {
            struct wire_note note = {0};
            used = protocol->describe(to_machine, bytes + at, size - at, &note);
            if (used > size - at || (used && !note.text[0]))
                abort();
        }
    }
}

static void say_status(struct driver *driver, const uint8_t *piece)
{
    uint8_t status[STATUS_SIZE];

    memcpy(status, piece, STATUS_SIZE - 2);
    status[0] = piece[0] == 1 ? HEADER_PARKED : HEADER_RUNNING;

    uint16_t crc = packet_crc(status, STATUS_SIZE - 2);
    status[STATUS_SIZE - 2] = (uint8_t)(crc >> 8);
    status[STATUS_SIZE - 1] = (uint8_t)crc;
    driver_receive(driver, status, sizeof status, driver->now);
}

/* As the resident routine: with the bytes that were asked for, or with the registers. */
static void say_answer(struct driver *driver, const uint8_t *piece)
{
    const struct sdk85 *sdk = (const struct sdk85 *)driver;
    bool asked = driver->protocol == &sdk85_protocol && piece[0] & 1 && sdk->transfer.size;
    uint32_t address = asked ? sdk->transfer.address : SAVED_REGISTERS;
    uint32_t size = asked ? MIN_OF(sdk->transfer.size, RESIDENT_BYTES) : 13;
    struct buffer answer = {0};

    buffer_add(&answer,
               (uint8_t[]){ANSWER_HEADER, piece[1], (uint8_t)address, (uint8_t)(address >> 8),
                           (uint8_t)size},
               ANSWER_DATA);
    for (uint32_t i = 0; i < size; i++)
        buffer_add_byte(&answer, piece[(2 + i) % LONGEST_PIECE]);
    message_add_check(&answer, 0);
    driver_receive(driver, answer.data, answer.size, driver->now);
    buffer_free(&answer);
}

/* Answers the monitor command under way as expected, with digits from the piece. */
static void echo(struct driver *driver, const uint8_t *piece)
{
    const struct talk *talk = &((struct sdk85 *)driver)->monitor.talk;

    for (int i = 0; i < MOST_ECHOES && talk->state == TALK_BUSY; i++) {
        if (!talk->sent || talk->matched == talk->answer_ends[talk->sent - 1]) {
            driver_tick(driver, driver->now + talk->pause);
            continue;
        }
        uint8_t next = talk->pattern.data[talk->matched];
        if (next == ANY_TEXT[0])
            return;
        if (next == ANY_DIGIT[0])
            next = (uint8_t) "0123456789ABCDEF"[piece[i % LONGEST_PIECE] & 15];
        driver_receive(driver, &next, 1, driver->now);
    }
}

static void submit(struct driver *driver, const uint8_t *piece)
{
    static const enum request_kind kinds[] = {REQUEST_MOVE,     REQUEST_JOG,    REQUEST_FEED,
                                              REQUEST_TOOL,     REQUEST_DRILL,  REQUEST_DWELL,
                                              REQUEST_START,    REQUEST_UPLOAD, REQUEST_DECLARE,
                                              REQUEST_SELFTEST, REQUEST_ACTION};
    struct request request = {.kind = kinds[piece[0] % COUNT_OF(kinds)],
                              .axes = PLANE_AXES,
                              .target = {piece[1] * piece[2], piece[3] * piece[4]},
                              .last = piece[5] & 4,
                              .text = (const char *)piece + 11};
    struct error error;

    vary_request(&request, (const uint8_t[6]){piece[5], piece[6], piece[7] % (DO_WATCH + 1),
                                              piece[8], piece[9], piece[10]});
    driver_submit(driver, &request, &error);
}

static void play(struct driver *driver, enum piece kind, const uint8_t *piece, size_t size)
{
    static const char *const texts[] = {
        "$*\r\n.", "\r\nSDK-85   VER 2.1\r\n.", "GO\r\n",
        "A=00 B=00 C=00 D=00 E=00 F=45 I=07 H=20 L=08 M=2008 S=20B0 P=2000 \r\n."};
    const char *text = texts[piece[0] % COUNT_OF(texts)];
    struct error error;

    if (kind == RAW)
        driver_receive(driver, piece, size, driver->now);
    else if (kind == TEXT)
        driver_receive(driver, (const uint8_t *)text, strlen(text), driver->now);
    else if (kind == STATUS && piece[0] & 0x80)
        say_answer(driver, piece);
    else if (kind == STATUS)
        say_status(driver, piece);
    else if (kind == ECHO && driver->protocol == &sdk85_protocol)
        echo(driver, piece);
    else if (kind == LINE)
        driver_submit(driver, &(struct request){.kind = REQUEST_LINE, .text = (const char *)piece},
                      &error);
    else if (kind == REQUEST)
        submit(driver, piece);
    else if (kind == CONTROL)
        driver_control(driver, piece[0] & 1 ? CONTROL_RELEASE : CONTROL_STOP, 0, driver->now);
    driver_tick(driver, driver->now + (kind == WAIT ? piece[0] * SECOND / 16 : MILLISECOND));
}

static void converse(const struct protocol *protocol, const uint8_t *data, size_t size)
{
    struct settings settings = {0};
    struct error error;
    struct view_row row;

    protocol_declare_settings(protocol, &settings);
    struct driver *driver = driver_open(protocol, &settings, 1, 0, &error);
    for (size_t at = 0, pieces = 0; at < size && pieces < MOST_PIECES; pieces++) {
        uint8_t piece[LONGEST_PIECE + 1] = {0};
        size_t length = MIN_OF(data[at] / PIECE_KINDS % (LONGEST_PIECE + 1u), size - at - 1);
        memcpy(piece, data + at + 1, length);
        play(driver, data[at] % PIECE_KINDS, piece, length);
        buffer_clear(&driver->out);
        at += 1 + length;
    }
    for (int view = 0; protocol->views && protocol->views[view].title; view++)
        protocol->view_row(driver, view, size % 8, &row);
    for (enum debug_list list = 0; protocol->debugger && list <= DEBUG_CODE; list++)
        protocol->debugger->row(driver, list, size % 8, &(struct debug_row){0});
    describe_all(protocol, data, size);
    driver_close(driver);
    settings_free(&settings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    converse(&sdk85_protocol, data, size);
    converse(&sdk85_crt_protocol, data, size);
    return 0;
}
