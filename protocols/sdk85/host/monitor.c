/* Memory and registers through the monitor, and what the host knows of them. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/sdk85/host/driver.h"
#include "protocols/sdk85/memory_map.h"

#define LONGEST_READ 32 /* the monitor cannot be stopped while it prints: this takes 12 s */
#define LONGEST_WRITE 64
#define MOST_FAILURES 6
#define MOST_REPEATS 8
#define ROW 16

uint8_t monitor_byte(const struct sdk85 *sdk, uint32_t address)
{
    return sdk->monitor.memory[sdk85_fold(address)];
}

enum trust monitor_trust(const struct sdk85 *sdk, uint32_t address)
{
    return sdk->monitor.trust[sdk85_fold(address)];
}

void monitor_note(struct sdk85 *sdk, uint32_t address, uint8_t value, enum trust trust)
{
    sdk->monitor.memory[sdk85_fold(address)] = value;
    sdk->monitor.trust[sdk85_fold(address)] = (uint8_t)trust;
}

void monitor_forget(struct sdk85 *sdk, uint32_t address, uint32_t size)
{
    for (uint32_t at = address; at < address + size; at++)
        if (monitor_trust(sdk, at) > TRUST_STALE)
            monitor_note(sdk, at, monitor_byte(sdk, at), TRUST_STALE);
}

static size_t register_index(char letter)
{
    return strcspn(REGISTER_LETTERS, (char[]){letter, 0});
}

int32_t monitor_register(const struct sdk85 *sdk, char letter)
{
    return sdk->monitor.registers[register_index(letter)];
}

void monitor_forget_registers(struct sdk85 *sdk)
{
    for (size_t i = 0; i < REGISTER_COUNT; i++)
        sdk->monitor.registers[i] = NO_VALUE;
}

struct talk *monitor_begin(struct sdk85 *sdk, bool (*on_answer)(struct sdk85 *sdk))
{
    sdk->monitor.on_answer = on_answer;
    sdk->monitor.on_doubt = NULL;
    sdk->monitor.share[0] = 0;
    sdk->monitor.share[1] = 1;
    talk_begin(&sdk->monitor.talk);
    return &sdk->monitor.talk;
}

void monitor_within(struct sdk85 *sdk, double done, double part, double whole)
{
    for (int end = 0; end < 2; end++)
        sdk->monitor.share[end] = MIN_OF((done + part * sdk->monitor.share[end]) / whole, 1);
}

double monitor_progress(const struct sdk85 *sdk)
{
    const struct monitor *monitor = &sdk->monitor;
    double part = ((double)monitor->talk.matched + 1) / ((double)monitor->talk.pattern.size + 1);

    return monitor->share[0] + part * (monitor->share[1] - monitor->share[0]);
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
    search_begin(sdk);
    if (++monitor->failures < MOST_FAILURES) {
        driver->state.retries++;
        return;
    }
    monitor->failures = 0;
    sdk->loading.wanted = false;
    sdk->browse_at = NEVER;
    driver_fail(driver, "the monitor's echo is wrong again and again: check the line, or raise "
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

/* Counts the commands that get no further. False once there are too many. */
static bool may_try(struct monitor *monitor, uint32_t address)
{
    monitor->repeats = address == monitor->address ? monitor->repeats + 1 : 0;
    monitor->address = address;
    if (monitor->repeats < MOST_REPEATS)
        return true;
    monitor->repeats = 0;
    return false;
}

static bool take_dump(struct sdk85 *sdk)
{
    struct monitor *monitor = &sdk->monitor;
    const char *text = strchr(buffer_text(&monitor->talk.heard), '\n');

    /* The pattern has made sure that each byte, and nothing else, follows a blank. */
    for (uint32_t at = monitor->address; (text = strchr(text + 1, ' ')); at++) {
        uint8_t value = (uint8_t)strtol(text, NULL, 16);
        bool agrees = monitor_trust(sdk, at) != TRUST_NONE && monitor_byte(sdk, at) == value;
        monitor_note(sdk, at, value, agrees ? TRUST_SURE : TRUST_READ);
    }
    return true;
}

static void read_memory(struct sdk85 *sdk, uint32_t first, uint32_t size)
{
    struct talk *talk = monitor_begin(sdk, take_dump);

    sdk->monitor.size = size;
    talk_keys(talk, "D%X,%X\r", first, first + size - 1);
    for (uint32_t at = first; at < first + size; at++) {
        if (at == first || at % ROW == 0)
            talk_expect(talk, "\r\n%04X", at);
        talk_expect(talk, " " ANY_DIGIT ANY_DIGIT);
    }
    talk_expect(talk, PROMPT);
}

/* How many bytes from `first` on, up to `most`, have a trust from `low` to `high`. */
static uint32_t run_of(const struct sdk85 *sdk, uint32_t first, uint32_t most, enum trust low,
                       enum trust high)
{
    uint32_t size = 0;

    while (size < most && monitor_trust(sdk, first + size) >= low &&
           monitor_trust(sdk, first + size) <= high)
        size++;
    return size;
}

bool monitor_has(struct sdk85 *sdk, uint32_t address, uint32_t size, enum trust trust)
{
    uint32_t end = MIN_OF(address + size, ADDRESS_SPACE);
    uint32_t first = address + run_of(sdk, address, end - address, trust, TRUST_SURE);

    if (first == end)
        return true;
    if (may_try(&sdk->monitor, first))
        read_memory(sdk, first,
                    run_of(sdk, first, MIN_OF(end - first, LONGEST_READ), TRUST_NONE, trust - 1));
    else
        driver_fail(&sdk->driver, "%04X reads differently each time: is there memory?", first);
    return false;
}

static bool take_insert(struct sdk85 *sdk)
{
    for (uint32_t at = sdk->monitor.address; at < sdk->monitor.address + sdk->monitor.size; at++)
        monitor_note(sdk, at, monitor_byte(sdk, at), TRUST_WRITTEN);
    return true;
}

static bool holds(const struct sdk85 *sdk, uint32_t address, uint8_t value)
{
    return monitor_trust(sdk, address) >= TRUST_READ && monitor_byte(sdk, address) == value;
}

/* Up to the first byte that is right already. */
static void write_memory(struct sdk85 *sdk, uint32_t first, const uint8_t *bytes, size_t most)
{
    struct talk *talk = monitor_begin(sdk, take_insert);
    uint32_t size = 0;

    talk_keys(talk, "I%X\r", first);
    for (; size < most && !holds(sdk, first + size, bytes[size]); size++) {
        talk_keys(talk, "%02X", bytes[size]);
        monitor_note(sdk, first + size, bytes[size], TRUST_NONE);
    }
    talk_keys(talk, "%c", KEY_ESCAPE);
    talk_expect(talk, PROMPT);
    sdk->monitor.size = size;
    sdk->loading.parked = sdk->loading.parked && first + size <= LOADER_ADDRESS;
}

bool monitor_stores(struct sdk85 *sdk, uint32_t address, const uint8_t *bytes, size_t size)
{
    struct monitor *monitor = &sdk->monitor;
    uint32_t done = 0;

    while (done < size && holds(sdk, address + done, bytes[done]))
        done++;
    if (done == size)
        return true;

    uint32_t first = address + done, left = (uint32_t)size - done;
    uint32_t written = run_of(sdk, first, left, TRUST_WRITTEN, TRUST_WRITTEN);
    bool refused = monitor_trust(sdk, first) == TRUST_READ && first == monitor->address;
    if (!may_try(monitor, first)) {
        sdk->loading.wanted = false;
        driver_fail(&sdk->driver, "verify failed at %04X: %02X does not stay there. Is it RAM?",
                    first, bytes[done]);
    } else if (written) {
        read_memory(sdk, first, MIN_OF(written, LONGEST_READ));
    } else {
        write_memory(sdk, first, bytes + done, refused ? 1 : MIN_OF(left, LONGEST_WRITE));
    }
    monitor_within(sdk, 2.0 * done + written, monitor->size, 2.0 * (double)size);
    return false;
}

/* By name, since another version of the monitor lists them in another order, and without I. */
static bool take_registers(struct sdk85 *sdk)
{
    int32_t *registers = sdk->monitor.registers;

    for (int32_t i = 0; i < REGISTER_COUNT; i++) {
        char letter = REGISTER_LETTERS[i];
        const char *entry = strstr(buffer_text(&sdk->monitor.talk.heard), (char[]){letter, '=', 0});
        bool whole = entry && (int)strspn(entry + 2, "0123456789ABCDEF") == register_digits(i);
        registers[i] = whole ? (int32_t)strtol(entry + 2, NULL, 16) : NO_VALUE;
        if (!whole && (entry || letter != 'I')) {
            monitor_forget_registers(sdk);
            return false;
        }
    }
    return true;
}

bool monitor_has_registers(struct sdk85 *sdk)
{
    if (monitor_register(sdk, 'A') != NO_VALUE)
        return true;

    struct talk *talk = monitor_begin(sdk, take_registers);
    talk_keys(talk, "X\r");
    talk_expect(talk, ANY_TEXT);
    return false;
}

static bool take_register(struct sdk85 *sdk)
{
    const struct talk *talk = &sdk->monitor.talk;

    sdk->monitor.registers[register_index(talk->keys[1])] =
        (int32_t)strtol(talk->keys + 2, NULL, 16);
    return true;
}

bool monitor_sets_register(struct sdk85 *sdk, char letter, uint16_t value)
{
    if (monitor_register(sdk, letter) == value)
        return true;

    struct talk *talk = monitor_begin(sdk, take_register);
    talk_keys(talk, "X%c", letter);
    talk_expect(talk, " " ANY_DIGIT ANY_DIGIT ANY_DIGIT ANY_DIGIT "-");
    talk_keys(talk, "%04X\r", value);
    talk_expect(talk, ".");
    return false;
}

void monitor_go(struct sdk85 *sdk, int32_t address, bool (*on_start)(struct sdk85 *sdk),
                void (*on_doubt)(struct sdk85 *sdk))
{
    struct talk *talk = monitor_begin(sdk, on_start);

    sdk->monitor.on_doubt = on_doubt;
    if (address == NO_VALUE)
        talk_keys(talk, "G\r");
    else
        talk_keys(talk, "G%X\r", (unsigned)address);
}
