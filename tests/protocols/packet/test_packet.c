/* The packet's bytes, the firmware's side of it, and the host's side against the CY525 bridge. */
#include "base/mem.h"
#include "protocols/cy525/firmware/bridge.h"
#include "protocols/packet/device.h"
#include "protocols/packet/exchange.h"
#include "tests/protocols/cy525/tecmar.h"

#define LATHE_RELEASE 0x12

extern const struct protocol lathe_protocol;

static struct rig rig;
static struct device device;

static uint8_t wrap(uint8_t sequence, uint8_t code, const void *payload, size_t size, uint8_t *wire)
{
    uint8_t body[PACKET_MAX_BODY] = {sequence, code};

    memcpy(body + PACKET_AT_PAYLOAD, payload, size);
    return packet_write(body, (uint8_t)size, wire);
}

static int count_whole(struct packet_reader *reader, const uint8_t *wire, size_t size)
{
    int whole = 0;

    for (size_t i = 0; i < size; i++)
        whole += packet_read(reader, wire[i]) == PACKET_WHOLE;
    return whole;
}

/* The check value is the CRC catalogue's; the packet's is Python's binascii.crc_hqx, inverted. */
static void the_bytes_are_those_of_the_docs(void **state)
{
    uint8_t wire[PACKET_MAX_WIRE];

    (void)state;
    assert_int_equal(packet_crc((const uint8_t *)"123456789", 9), 0x29B1);
    assert_int_equal(wrap(7, 0x10, "\xA6\xA9\xAC\xC0\x11", 5, wire), 15);
    assert_memory_equal(wire, "\xA6\x07\x10\xAC\x86\xAC\x89\xAC\x8C\xAC\xE0\x11\x2F\xA8\xA9", 15);
}

static void any_payload_comes_through_and_holds_no_stop_byte(void **state)
{
    struct packet_reader reader = {0};
    uint8_t payload[PACKET_MAX_PAYLOAD], wire[PACKET_MAX_WIRE];

    (void)state;
    for (int value = 0; value < 256; value++) {
        memset(payload, value, sizeof payload);
        for (size_t length = 0; length <= sizeof payload; length += 8) {
            size_t size = wrap((uint8_t)value, (uint8_t)value, payload, length, wire);
            assert_null(memchr(wire, PACKET_STOP, size));
            assert_int_equal(count_whole(&reader, wire, size), 1);
            assert_int_equal(reader.size, length);
            assert_memory_equal(reader.body + PACKET_AT_PAYLOAD, payload, length);
        }
    }
}

/* Over all values of the CRC's last byte, zero among them. */
static void no_byte_that_is_added_or_lost_at_the_end_passes(void **state)
{
    struct packet_reader reader = {0};
    uint8_t wire[PACKET_MAX_WIRE + 1];

    (void)state;
    for (int value = 0; value < 256; value++) {
        size_t size = wrap(1, BRIDGE_MOVE, (uint8_t[]){9, (uint8_t)value}, 2, wire);
        wire[size] = PACKET_END;
        for (int added = 0; added < 256; added++) {
            wire[size - 1] = (uint8_t)added;
            if (added != PACKET_END && added != PACKET_ESCAPE) /* these leave the body as it is */
                assert_int_equal(count_whole(&reader, wire, size + 1), 0);
        }
        wire[size - 2] = PACKET_END;
        assert_int_equal(count_whole(&reader, wire, size - 1), 0);
    }
}

static void no_changed_or_dropped_byte_passes_and_the_next_packet_does(void **state)
{
    struct packet_reader reader = {0};
    uint8_t good[PACKET_MAX_WIRE], bad[PACKET_MAX_WIRE];
    size_t size = wrap(1, BRIDGE_MOVE, "\x00\xE2\x04\xA9\x00\xC0", 6, good);

    (void)state;
    for (size_t at = 0; at < size; at++) {
        for (int flip = 0; flip < 256; flip++) {
            memcpy(bad, good, size);
            bad[at] ^= (uint8_t)flip;
            if (!flip)
                memmove(bad + at, bad + at + 1, size - at - 1);
            assert_int_equal(count_whole(&reader, bad, size - !flip), 0);
            assert_int_equal(count_whole(&reader, good, size), 1);
        }
    }
    memset(bad, 'x', sizeof bad);
    bad[0] = PACKET_START;
    assert_int_equal(count_whole(&reader, bad, sizeof bad), 0);
    assert_int_equal(count_whole(&reader, good, size), 1);
}

/* Returns what the last byte asks of the firmware. The reply is left in the device. */
static uint8_t tell(uint8_t sequence, uint8_t code, const char *payload)
{
    uint8_t wire[PACKET_MAX_WIRE], todo = 0;

    for (size_t i = 0, size = wrap(sequence, code, payload, strlen(payload), wire); i < size; i++)
        todo = device_hear(&device, wire[i]);
    if (todo & DEVICE_SERVE)
        device_reply(&device, 0);
    return todo;
}

static void the_firmware_serves_only_what_is_new_greeted_and_not_stopped(void **state)
{
    (void)state;
    device = (struct device){.name = "test", .version = 3};
    assert_int_equal(tell(1, 0x10, ""), DEVICE_SEND);
    assert_int_equal(device.wire[2], PACKET_WAS_RESET);
    tell(1, PACKET_HELLO, "boot");
    tell(2, PACKET_HELLO, "else");
    assert_memory_equal(device.wire,
                        "\xA6\x02\x80\x01\x03"
                        "boottest",
                        13);

    assert_int_equal(tell(3, 0x10, ""), DEVICE_SERVE | DEVICE_SEND);
    assert_int_equal(tell(3, 0x10, ""), DEVICE_SEND);
    assert_memory_equal(device.wire, "\xA6\x03\x90", 3);
    assert_int_equal(tell(4, 0x90, ""), 0);

    assert_int_equal(device_hear(&device, PACKET_STOP), DEVICE_STOP);
    assert_int_equal(tell(4, 0x10, ""), DEVICE_SEND);
    assert_int_equal(device.wire[2], PACKET_WAS_STOPPED);
    assert_int_equal(tell(5, PACKET_HALT, ""), DEVICE_STOP | DEVICE_SEND);
    assert_int_equal(tell(6, 0x10, ""), DEVICE_SERVE | DEVICE_SEND);
}

/* G is relative, so a second one would show. */
static void a_repeated_packet_never_repeats_a_move(void **state)
{
    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, "x.nsteps=10");
    tecmar_submit(&rig, (struct request){REQUEST_LINE, .text = "G"});
    for (nanos end = rig.simulator->now + SECOND; rig.simulator->now < end;) {
        simulator_advance(rig.simulator, MIN_OF(end, MAX_OF(rig.driver->due, rig.simulator->now)));
        for (uint8_t lost; wire_take(&rig.simulator->to_host, rig.simulator->now, &lost);)
            continue;
        driver_tick(rig.driver, rig.simulator->now);
        for (size_t i = 0; i < rig.driver->out.size; i++)
            wire_put(&rig.simulator->to_machine, rig.driver->out.data[i], rig.simulator->now);
        buffer_clear(&rig.driver->out);
    }
    assert_true(rig.driver->state.retries >= 4);
    assert_int_equal(rig.simulator->truth.position[0], 10);
    assert_int_equal(tecmar_settle(&rig), 10);
}

static void the_halt_stops_the_machine_if_the_stop_byte_is_lost(void **state)
{
    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    tecmar_type(&rig, 0, "P 60000");
    rig.cut = true;
    rig_control(&rig, CONTROL_STOP, 0);
    rig.cut = false;
    assert_in_range(tecmar_settle(&rig), 1, 200);
}

static void a_stop_byte_made_by_noise_fails_the_move(void **state)
{
    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    tecmar_submit(&rig, (struct request){REQUEST_MOVE, .axes = 1, .target = {5000}});
    rig_run(&rig, SECOND);
    wire_put(&rig.simulator->to_machine, PACKET_STOP, rig.simulator->now);
    assert_false(rig_settle(&rig, 10 * SECOND));
    assert_contains(rig.failure.text, "noise");
    assert_int_equal(rig.done, 0);
    assert_in_range(tecmar_settle(&rig), 900, 1100);
}

static nanos connecting_time(void)
{
    nanos start = rig.simulator->now;

    rig_reconnect(&rig);
    return rig.simulator->now - start;
}

/* The port may open at any moment of our retries, as behind ser2net. */
static void a_mega_is_reached_through_its_boot_loader(void **state)
{
    (void)state;
    rig_open(&rig, &lathe_protocol, NULL, NULL);
    assert_true(connecting_time() < 20 * MILLISECOND);
    for (nanos wait = 0; wait < 1200 * MILLISECOND; wait += 37 * MILLISECOND) {
        for (int caught = 0; caught < 2; caught++) {
            rig.cut = true;
            lathe_protocol.simulator->reset(rig.simulator);
            if (caught)
                wire_put(&rig.simulator->to_machine, 0x1B, rig.simulator->now + 70 * MILLISECOND);
            rig_run(&rig, wait);
            rig.cut = false;
            assert_true(connecting_time() < 1500 * MILLISECOND);
        }
    }
}

static void retries_seldom_dismiss_the_boot_loader_and_still_find_a_reset(void **state)
{
    int dismissals = 0;

    (void)state;
    rig_open(&rig, &lathe_protocol, NULL, NULL);
    buffer_clear(&rig.sent);
    rig.cut = true;
    rig_run(&rig, 900 * MILLISECOND);
    for (size_t at = 0; at + sizeof LOADER_LEAVE <= rig.sent.size; at++)
        dismissals += memcmp(rig.sent.data + at, LOADER_LEAVE, sizeof LOADER_LEAVE - 1) == 0;
    assert_int_equal(dismissals, 1);

    for (nanos wait = 0; wait < 2 * SECOND; wait += 170 * MILLISECOND) {
        uint32_t boot_id = rig.driver->state.boot_id;

        rig.cut = true;
        lathe_protocol.simulator->reset(rig.simulator);
        wire_put(&rig.simulator->to_machine, 0x1B, rig.simulator->now + 70 * MILLISECOND);
        rig_run(&rig, wait);
        rig.cut = false;
        rig_run(&rig, 3 * SECOND);
        assert_int_not_equal(rig.driver->state.boot_id, boot_id);
    }
}

static void the_boot_loader_stays_while_it_hears_other_bytes(void **state)
{
    uint8_t wire[PACKET_MAX_WIRE];
    size_t size = wrap(1, PACKET_HELLO, "boot", 4, wire);

    (void)state;
    rig_open(&rig, &lathe_protocol, NULL, NULL);
    rig.cut = true;
    lathe_protocol.simulator->reset(rig.simulator);
    for (int round = 0; round < 8; round++) {
        rig_run(&rig, round == 0  ? 132 * MILLISECOND
                      : round < 7 ? 2260 * MILLISECOND
                                  : 10 * SECOND);
        nanos sent_at = rig.simulator->now;
        for (size_t i = 0; i < size; i++)
            wire_put(&rig.simulator->to_machine, wire[i], sent_at);
        rig_run(&rig, 20 * MILLISECOND);
        assert_int_equal(rig.simulator->to_host.free_at > sent_at, round == 7);
    }
}

/* As a program would that knows only the hello of four bytes. */
static void a_slow_host_that_did_not_ask_is_never_refused_as_late(void **state)
{
    uint8_t wire[PACKET_MAX_WIRE];

    (void)state;
    rig_open(&rig, &lathe_protocol, NULL, NULL);
    for (uint8_t asks = 0; asks < 2; asks++) {
        struct simulator *simulator = rig.simulator;
        struct packet_reader reader = {0};
        size_t size = wrap(1, PACKET_HELLO, "boot\1", 4u + asks, wire);
        for (size_t i = 0; i < size; i++)
            wire_put(&simulator->to_machine, wire[i], simulator->now);
        size = wrap(2, LATHE_RELEASE, "", 0, wire);
        for (size_t i = 0; i < size; i++)
            wire_put(&simulator->to_machine, wire[i], simulator->now + 5 * SECOND);
        for (nanos end = simulator->now + 6 * SECOND; simulator->now < end;) {
            simulator_advance(simulator, end);
            for (uint8_t byte; wire_take(&simulator->to_host, simulator->now, &byte);)
                packet_read(&reader, byte);
        }
        assert_int_equal(reader.body[PACKET_AT_CODE],
                         asks ? PACKET_WAS_LATE : LATHE_RELEASE | PACKET_REPLY);
    }
}

enum far_end { NOTHING, ECHO, GARBAGE, DAMAGE, STRANGER, OLD_FIRMWARE, LOADER };

static void answer_badly(struct driver *driver, enum far_end kind, nanos now)
{
    static const char stranger[] = "\1\1lifelathe", old[] = "\1\0life" BRIDGE_NAME;
    struct packet_reader reader = {0};
    uint8_t wire[PACKET_MAX_WIRE];

    if (!count_whole(&reader, driver->out.data, driver->out.size))
        return;
    buffer_clear(&driver->out);
    size_t size = wrap(reader.body[PACKET_AT_SEQUENCE], kind == ECHO ? PACKET_HELLO : PACKET_REPLY,
                       kind == OLD_FIRMWARE ? old : stranger,
                       (kind == OLD_FIRMWARE ? sizeof old : sizeof stranger) - 1, wire);
    wire[0] ^= kind == GARBAGE;
    wire[6] ^= kind == DAMAGE;
    if (kind == LOADER) /* as the real one answers on simavr */
        driver_receive(driver, (const uint8_t *)"\x1B\x01\x00\x02\x0E\x11\x00\x07", 8, now);
    else if (kind != NOTHING)
        driver_receive(driver, wire, size, now);
}

static void a_link_that_fails_is_diagnosed_within_ten_seconds(void **state)
{
    static const char *const causes[] = {
        "check the power", "looped back", "wrong baud rate", "every answer is damaged",
        "\"lathe\", not",  "too old",     "boot loader"};

    (void)state;
    rig_open(&rig, &cy525_protocol, NULL, NULL);
    for (enum far_end kind = NOTHING; kind <= LOADER; kind++) {
        struct driver *driver = driver_open(&cy525_protocol, &rig.settings, 1, 0, &rig.failure);
        struct event event = {0};
        for (nanos now = 0; now < 10 * SECOND && !driver_next_event(driver, &event);
             now += MILLISECOND) {
            driver_tick(driver, now);
            answer_badly(driver, kind, now);
        }
        assert_int_equal(event.kind, EVENT_FAILED);
        assert_contains(event.message.text, causes[kind]);
        assert_int_equal(driver->state.link, LINK_LOST);
        driver_close(driver);
    }
}

static void damage_is_put_in_words(void **state)
{
    static const struct {
        const char *bytes, *words;
        size_t used;
    } cases[] = {{"\xC0\xA6", "STOP", 1},
                 {"junk\xA6", "stray bytes", 4},
                 {"\xA6\1\1\xA6", "a packet cut short", 3},
                 {"\xA6\1\1\1\1\xA9", "a damaged packet", 6},
                 {"\xA6\1\1", "", 0}};
    struct wire_note note;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const uint8_t *bytes = (const uint8_t *)cases[i].bytes;
        assert_int_equal(cy525_protocol.describe(true, bytes, strlen(cases[i].bytes), &note),
                         cases[i].used);
        assert_string_equal(note.text, cases[i].words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bytes_are_those_of_the_docs),
        cmocka_unit_test(any_payload_comes_through_and_holds_no_stop_byte),
        cmocka_unit_test(no_byte_that_is_added_or_lost_at_the_end_passes),
        cmocka_unit_test(no_changed_or_dropped_byte_passes_and_the_next_packet_does),
        cmocka_unit_test(the_firmware_serves_only_what_is_new_greeted_and_not_stopped),
        ON_A_RIG(a_repeated_packet_never_repeats_a_move, &rig),
        ON_A_RIG(the_halt_stops_the_machine_if_the_stop_byte_is_lost, &rig),
        ON_A_RIG(a_stop_byte_made_by_noise_fails_the_move, &rig),
        ON_A_RIG(a_mega_is_reached_through_its_boot_loader, &rig),
        ON_A_RIG(retries_seldom_dismiss_the_boot_loader_and_still_find_a_reset, &rig),
        ON_A_RIG(the_boot_loader_stays_while_it_hears_other_bytes, &rig),
        ON_A_RIG(a_slow_host_that_did_not_ask_is_never_refused_as_late, &rig),
        ON_A_RIG(a_link_that_fails_is_diagnosed_within_ten_seconds, &rig),
        cmocka_unit_test(damage_is_put_in_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
