/* The commands of Intel's monitor, each with what its answer tells of the board. */
#include <stdlib.h>
#include <string.h>

#include "protocols/sdk85/host/driver.h"

#define MOST_FAILURES 6
#define ROW 16
#define LISTING_WITHOUT_I 69 /* characters at most, with the echo and the prompt; I adds five */
#define KEY_DELETE 0x7F
#define ANY_WORD ANY_DIGIT ANY_DIGIT ANY_DIGIT ANY_DIGIT

struct talk *monitor_begin(struct sdk85 *sdk, bool (*on_answer)(struct sdk85 *sdk))
{
    sdk->monitor.on_answer = on_answer;
    sdk->monitor.on_doubt = NULL;
    transfer_begin(sdk, sdk->transfer.address, 0);
    talk_begin(&sdk->monitor.talk);
    return &sdk->monitor.talk;
}

static void recover(struct sdk85 *sdk)
{
    struct monitor *monitor = &sdk->monitor;
    struct driver *driver = &sdk->driver;

    driver->state.errors++;
    if (monitor->on_doubt && talk_committed(&monitor->talk)) {
        monitor->on_doubt(sdk);
        return;
    }
    listener_seek(sdk);
    if (++monitor->failures < MOST_FAILURES) {
        driver->state.retries++;
        return;
    }
    monitor->failures = 0;
    sdk->loading.wanted = CARGO_NONE;
    sdk->browse_at = NEVER;
    driver_fail(driver, "the monitor's echo is wrong again and again: check the link, or raise "
                        "[monitor] pause");
}

nanos monitor_tick(struct sdk85 *sdk)
{
    struct monitor *monitor = &sdk->monitor;
    struct talk *talk = &monitor->talk;
    struct driver *driver = &sdk->driver;

    if (talk->state == TALK_BUSY) {
        nanos due = talk_tick(talk, driver->now, &driver->out);
        if (talk->state == TALK_BUSY)
            return due;
    }
    bool answered = talk->state == TALK_DONE;
    talk->state = TALK_IDLE;
    if (answered && monitor->on_answer(sdk))
        monitor->failures = 0;
    else
        recover(sdk);
    return driver->now;
}

static bool take_nothing(struct sdk85 *sdk)
{
    (void)sdk;
    return true;
}

/* A RESET while the link is at space starts the keypad's monitor, and this key has least space. */
void monitor_ping(struct sdk85 *sdk)
{
    struct talk *talk = monitor_begin(sdk, take_nothing);

    talk_keys(talk, "%c", KEY_DELETE);
    talk_expect(talk, "*" PROMPT);
}

static void take_byte(struct sdk85 *sdk, uint32_t address, const char *digits)
{
    uint8_t value = (uint8_t)strtol(digits, NULL, 16);
    bool agrees = mirror_trust(sdk, address) != TRUST_NONE && mirror_byte(sdk, address) == value;

    mirror_note(sdk, address, value, agrees ? TRUST_SURE : TRUST_READ);
}

static bool take_shown_byte(struct sdk85 *sdk)
{
    take_byte(sdk, sdk->transfer.address, strchr(buffer_text(&sdk->monitor.talk.heard), ' '));
    return true;
}

static bool take_dump(struct sdk85 *sdk)
{
    const char *text = strchr(buffer_text(&sdk->monitor.talk.heard), '\n');

    /* The pattern has made sure that each byte, and nothing else, follows a blank. */
    for (uint32_t at = sdk->transfer.address; (text = strchr(text + 1, ' ')); at++)
        take_byte(sdk, at, text);
    return true;
}

void monitor_read(struct sdk85 *sdk, uint32_t first, uint32_t size)
{
    struct talk *talk = monitor_begin(sdk, size == 1 ? take_shown_byte : take_dump);

    transfer_begin(sdk, first, size);
    if (size == 1) { /* S shows one byte in half the time that D takes */
        talk_keys(talk, "S%X ", first);
        talk_expect(talk, ANY_DIGIT ANY_DIGIT "-");
        talk_keys(talk, "\r");
        talk_expect(talk, ".");
        return;
    }
    talk_keys(talk, "D%X,%X\r", first, first + size - 1);
    for (uint32_t at = first; at < first + size; at++) {
        if (at == first || at % ROW == 0)
            talk_expect(talk, "\r\n%04X", at);
        talk_expect(talk, " " ANY_DIGIT ANY_DIGIT);
    }
    talk_expect(talk, PROMPT);
}

static bool take_insert(struct sdk85 *sdk)
{
    for (uint32_t at = sdk->transfer.address; at < sdk->transfer.address + sdk->transfer.size; at++)
        mirror_note(sdk, at, mirror_byte(sdk, at), TRUST_WRITTEN);
    return true;
}

void monitor_write(struct sdk85 *sdk, uint32_t first, const uint8_t *bytes, uint32_t size)
{
    struct talk *talk = monitor_begin(sdk, take_insert);

    transfer_begin(sdk, first, size);
    talk_keys(talk, "I%X\r", first);
    for (uint32_t i = 0; i < size; i++) {
        talk_keys(talk, "%02X", bytes[i]);
        mirror_note(sdk, first + i, bytes[i], TRUST_NONE);
    }
    talk_keys(talk, "%c", KEY_ESCAPE);
    talk_expect(talk, PROMPT);
}

/* By name, since another version of the monitor lists them in another order, and without I. */
static bool take_registers(struct sdk85 *sdk)
{
    int32_t registers[REGISTER_COUNT];

    for (int32_t i = 0; i < REGISTER_COUNT; i++) {
        char letter = REGISTER_LETTERS[i];
        const char *entry = strstr(buffer_text(&sdk->monitor.talk.heard), (char[]){letter, '=', 0});
        bool whole = entry && (int)strspn(entry + 2, "0123456789ABCDEF") == register_digits(i);
        registers[i] = whole ? (int32_t)strtol(entry + 2, NULL, 16) : NO_VALUE;
        if (!whole && (entry || letter != 'I'))
            return false;
    }

    bool lacks_masks = registers[register_index('I')] == NO_VALUE;
    if (lacks_masks && sdk->monitor.talk.heard.size > LISTING_WITHOUT_I)
        return false; /* its name was damaged */
    sdk->mirror.lacks_masks = lacks_masks;
    for (int32_t i = 0; i < REGISTER_COUNT; i++)
        mirror_hear_register(sdk, REGISTER_LETTERS[i], registers[i]);
    return true;
}

void monitor_list_registers(struct sdk85 *sdk)
{
    struct talk *talk = monitor_begin(sdk, take_registers);

    talk_keys(talk, "X\r");
    talk_expect(talk, ANY_TEXT);
}

/* What was heard is "XA 3C-", and then the new value if there is one. */
static bool take_register(struct sdk85 *sdk)
{
    const struct talk *talk = &sdk->monitor.talk;
    bool only_read = talk->keys[2] == '\r';
    const char *digits = only_read ? buffer_text(&talk->heard) + 2 : talk->keys + 2;

    (only_read ? mirror_hear_register : mirror_note_register)(sdk, talk->keys[1],
                                                              (int32_t)strtol(digits, NULL, 16));
    return true;
}

void monitor_examine(struct sdk85 *sdk, char letter, int32_t value)
{
    struct talk *talk = monitor_begin(sdk, take_register);
    int digits = register_digits(register_index(letter));

    talk_keys(talk, "X%c", letter);
    talk_expect(talk, " %.*s-", digits, ANY_WORD);
    if (value != NO_VALUE)
        talk_keys(talk, "%0*X", digits, (unsigned)value);
    talk_keys(talk, "\r");
    talk_expect(talk, ".");
    mirror_note_register(sdk, letter, NO_VALUE);
}

static bool take_start(struct sdk85 *sdk)
{
    sdk->monitor.on_start(sdk);
    return true;
}

void monitor_go(struct sdk85 *sdk, int32_t address, board_news *on_start, board_news *on_doubt)
{
    struct talk *talk = monitor_begin(sdk, take_start);

    sdk->monitor.on_start = on_start;
    sdk->monitor.on_doubt = on_doubt;
    if (address == NO_VALUE)
        talk_keys(talk, "G\r");
    else
        talk_keys(talk, "G%X\r", (unsigned)address);
}
