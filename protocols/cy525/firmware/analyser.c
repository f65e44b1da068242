/*
 * Once the store is full, it records nothing until the host has taken all of it. So at any rate
 * of edges, the host gets whole stretches of at least a store's length.
 */
#include "protocols/cy525/firmware/analyser.h"

#include "protocols/cy525/firmware/watch.h"
#include "protocols/cy525/firmware/wiring.h"
#include "protocols/packet/bytes.h"

#define STORE_SIZE 1400     /* bytes; about 1,000 of the Mega's RAM are left for the stack */
#define CLOCK_MASK 0x7FFFu  /* of the microseconds that a record keeps */
#define LONGEST_GAP 0x8000u /* between two records, in the clock's halves */
#define FLOOD_RECORDS 32
#define FLOOD_TIME 5000u /* for so many, in the clock's halves: 6,400 steps a second */
#define PULSE_ON_TOP 0x80

struct record {
    uint16_t time;
    uint8_t source, levels;
};

/* The interrupts write these, so they are read under the lock. */
static struct record store[STORE_SIZE], *volatile put;
static volatile uint16_t held, last_time;
static volatile bool recording, is_full;
static uint8_t seen[CY_CHIPS * SOURCES_A_CHIP];

/* The batch that the host has not yet named, and where the next begins. */
static uint8_t batch_number, batch_size;
static uint16_t first;
static uint32_t first_micros, next_micros;

void cy_analyser_open(void)
{
    recording = is_full = false;
    cy_watch(false);
    put = store;
    held = first = batch_size = 0;
}

bool cy_analyser_records(void)
{
    return recording;
}

static void break_off(void)
{
    recording = false;
    is_full = true;
    cy_watch(false);
}

static void add(uint16_t time, uint8_t source, uint8_t levels)
{
    struct record *record = put;
    uint16_t count = held;

    if (count == STORE_SIZE) {
        break_off();
        return;
    }
    *record++ = (struct record){time, source, levels};
    put = record == store + STORE_SIZE ? store : record;
    held = count + 1u;
    last_time = time;
}

static inline void add_if_new(uint16_t time, uint8_t source, uint8_t levels)
{
    if (levels != seen[source])
        add(time, source, seen[source] = levels);
}

static inline uint8_t with_pulse(uint8_t side, uint8_t pulse)
{
    return (side & WIRE_SENSED) | (pulse ? PULSE_ON_TOP : 0);
}

void cy_analyser_look(uint16_t time)
{
    if (!recording)
        return;

    uint8_t pulses = hal_read(WIRE_PULSE_PORT) & (cy_wirings[0].pulse | cy_wirings[1].pulse);
    uint8_t x_status = hal_read(cy_wirings[0].status), x_side = hal_read(cy_wirings[0].side);
    uint8_t y_status = hal_read(cy_wirings[1].status), y_side = hal_read(cy_wirings[1].side);

    cy_watch_seen(x_status, x_side, y_status, y_side, pulses);
    add_if_new(time, SOURCE_STATUS, x_status);
    add_if_new(time, SOURCE_SIDE, with_pulse(x_side, pulses & cy_wirings[0].pulse));
    add_if_new(time, SOURCES_A_CHIP + SOURCE_STATUS, y_status);
    add_if_new(time, SOURCES_A_CHIP + SOURCE_SIDE,
               with_pulse(y_side, pulses & cy_wirings[1].pulse));
}

/* With interrupts locked out. */
static void break_off_if_flooded(void)
{
    const struct record *earlier =
        put < store + FLOOD_RECORDS ? put + (STORE_SIZE - FLOOD_RECORDS) : put - FLOOD_RECORDS;

    if (recording && held >= FLOOD_RECORDS &&
        (uint16_t)(cy_watch_clock() - earlier->time) < FLOOD_TIME)
        break_off();
}

void cy_analyser_make_way(void)
{
    cy_watch_lock(true);
    break_off_if_flooded();
    cy_watch_lock(false);
}

void cy_analyser_note_rise(uint8_t chip)
{
    uint8_t source = (uint8_t)(chip * SOURCES_A_CHIP + SOURCE_SIDE);

    if (!recording)
        return;
    add_if_new(cy_watch_clock(), source, seen[source] | PULSE_ON_TOP);
    cy_watch_seen_high(cy_wirings[chip].pulse);
    if (hal_stop_waits())
        break_off_if_flooded();
}

static void note(uint8_t source, uint8_t levels)
{
    cy_watch_lock(true);
    if (recording)
        add(cy_watch_clock(), source, levels);
    cy_watch_lock(false);
}

static inline uint8_t read_strobes(const struct cy_wiring *wiring)
{
    return (uint8_t)((hal_read(wiring->strobes) >> wiring->strobe_shift & WIRE_STROBES) |
                     (hal_read(wiring->limits) & WIRE_LIMITS) << 4);
}

static void note_if_new(uint8_t source, uint8_t levels)
{
    if (levels != seen[source])
        note(source, seen[source] = levels);
}

void cy_analyser_poll(void)
{
    if (!recording)
        return;
    note_if_new(SOURCE_STROBES, read_strobes(&cy_wirings[0]));
    note_if_new(SOURCES_A_CHIP + SOURCE_STROBES, read_strobes(&cy_wirings[1]));
    cy_watch_lock(true);
    uint16_t gap = (uint16_t)(cy_watch_clock() - last_time);
    cy_watch_lock(false);
    if (gap >= LONGEST_GAP)
        note(SOURCE_TIME, 0);
}

void cy_analyser_note_bus(uint8_t chip, uint8_t byte)
{
    if (recording)
        note((uint8_t)(chip * SOURCES_A_CHIP + SOURCE_BUS), byte);
}

/* It begins with the levels of all pins, at one time. */
static void begin(void)
{
    cy_analyser_open();
    first_micros = hal_micros();
    cy_watch_lock(true);
    recording = true;

    uint16_t time = cy_watch_clock();
    for (uint8_t chip = 0; chip < CY_CHIPS; chip++) {
        const struct cy_wiring *wiring = &cy_wirings[chip];
        uint8_t source = (uint8_t)(chip * SOURCES_A_CHIP);
        add(time, source + SOURCE_STROBES, seen[source + SOURCE_STROBES] = read_strobes(wiring));
        seen[source + SOURCE_STATUS] = hal_read(wiring->status);
        seen[source + SOURCE_SIDE] =
            with_pulse(hal_read(wiring->side), hal_read(WIRE_PULSE_PORT) & wiring->pulse);
        add(time, source + SOURCE_STATUS, seen[source + SOURCE_STATUS]);
        add(time, source + SOURCE_SIDE, seen[source + SOURCE_SIDE]);
    }
    cy_analyser_look(time);
    cy_watch(true);
    cy_watch_lock(false);
}

static uint16_t count_held(void)
{
    cy_watch_lock(true);
    uint16_t count = held;
    cy_watch_lock(false);
    return count;
}

static void drop_batch(void)
{
    cy_watch_lock(true);
    held -= batch_size;
    cy_watch_lock(false);
    first = (uint16_t)((first + batch_size) % STORE_SIZE);
    first_micros = next_micros;
    batch_size = 0;
}

static uint8_t *put_edge(uint8_t *to, uint8_t source, uint16_t delay, uint8_t levels)
{
    *to++ = (uint8_t)((unsigned)source << 4 | (delay & EDGE_LONGEST_DELAY) >> 8);
    *to++ = (uint8_t)delay;
    *to++ = levels;
    return to;
}

static uint8_t fill_batch(uint8_t *payload)
{
    uint8_t *to = payload + BATCH_AT_EDGES;
    const struct record *record = &store[first];
    uint16_t count = count_held();

    next_micros = first_micros;
    for (batch_size = 0; batch_size < count && to + 2 * EDGE_SIZE <= payload + PACKET_MAX_PAYLOAD;
         batch_size++) {
        uint16_t delay = (uint16_t)((record->time >> 1) - (uint16_t)next_micros) & CLOCK_MASK;
        next_micros += delay;
        if (delay > EDGE_LONGEST_DELAY || record->source == SOURCE_TIME) {
            to = put_edge(to, SOURCE_TIME, delay, (uint8_t)(delay >> 12));
            delay = 0;
        }
        if (record->source != SOURCE_TIME)
            to = put_edge(to, record->source, delay, record->levels);
        if (++record == store + STORE_SIZE)
            record = store;
    }
    payload[BATCH_AT_NUMBER] = ++batch_number;
    payload[BATCH_AT_FLAGS] = is_full ? BATCH_FULL : 0;
    if (batch_size < count_held())
        payload[BATCH_AT_FLAGS] |= BATCH_MORE;
    bytes_put32(payload + BATCH_AT_TIME, first_micros);
    return (uint8_t)(to - payload);
}

uint8_t cy_analyser_serve(uint8_t *payload)
{
    uint8_t mode = payload[CAPTURE_AT_MODE];

    if (payload[CAPTURE_AT_HEARD] == batch_number)
        drop_batch();
    if (mode == CAPTURE_END) {
        note(SOURCE_TIME, 0);
        recording = false;
        cy_watch(false);
    } else if (mode == CAPTURE_BEGIN || (!recording && !held)) {
        begin();
    }
    return fill_batch(payload);
}
