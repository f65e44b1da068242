/*
 * Bare bytes on the line of any machine in the registry: to its describe(), to its driver as it
 * connects and as it moves, and to its simulator. A new module gets this much without a target of
 * its own.
 */
#include <string.h>

#include "base/mem.h"
#include "protocols/registry.h"
#include "tests/support/rig.h"

#define MOST_SENT 512
#define PIECE 16

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void describe(const struct protocol *protocol, bool to_machine, const uint8_t *bytes,
                     size_t size)
{
    for (size_t at = 0, used = 1; at < size && used; at += used) {
        struct wire_note note = {0};
        used = protocol->describe(to_machine, bytes + at, size - at, &note);
        if (used > size - at || !memchr(note.text, 0, sizeof note.text))
            abort();
    }
}

static void look_at_views(const struct driver *driver)
{
    const struct protocol *protocol = driver->protocol;
    struct view_row row;

    for (int view = 0; protocol->views && protocol->views[view].title; view++)
        for (size_t i = 0; i < 8 && protocol->view_row(driver, view, i, &row); i++)
            continue;
}

/* The bytes come at the line's speed, in place of the machine's. */
static void tell_driver(struct driver *driver, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += PIECE) {
        nanos now = driver->now + PIECE * line_character_time(&driver->line);
        driver_receive(driver, bytes + at, MIN_OF(PIECE, size - at), now);
        driver_tick(driver, now);
        buffer_clear(&driver->out);
    }
    look_at_views(driver);
}

static void tell_simulator(struct simulator *simulator, const uint8_t *bytes, size_t size)
{
    uint8_t answer;

    for (size_t i = 0; i < size; i++)
        wire_put(&simulator->to_machine, bytes[i], simulator->now);
    /* A slow line gets fewer bytes across, since its time costs as much to simulate. */
    nanos end = MIN_OF(simulator->to_machine.free_at, simulator->now + 2 * SECOND);
    for (end += 50 * MILLISECOND; simulator->now < end;) {
        simulator_advance(simulator, end);
        while (wire_take(&simulator->to_host, simulator->now, &answer))
            continue;
    }
}

static void try_machine(const struct protocol *protocol, const uint8_t *data, size_t size)
{
    static struct rig rig;
    struct request move = {.kind = REQUEST_MOVE, .axes = AXIS_BIT(0), .target = {20}};

    rig_open(&rig, protocol, NULL, NULL);
    struct driver *connecting = driver_open(protocol, &rig.settings, 1, 0, &rig.failure);
    tell_driver(connecting, data, size);
    driver_close(connecting);

    driver_submit(rig.driver, &move, &rig.failure);
    driver_tick(rig.driver, rig.simulator->now);
    tell_driver(rig.driver, data, size);
    tell_simulator(rig.simulator, data, MIN_OF(size, MOST_SENT));
    rig_close(&rig);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t count = 0;

    for (; registry_at(count); count++) {
        describe(registry_at(count), true, data, size);
        describe(registry_at(count), false, data, size);
    }
    if (size && count)
        try_machine(registry_at(data[0] % count), data + 1, size - 1);
    return 0;
}
