/* Each driver on our packets, with firmware that greets as it should but then answers amiss. */
#include "base/mem.h"
#include "protocols/packet/packet.h"
#include "protocols/registry.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"

#define UNDERSTOOD 0

/* With the link cut, runs until the driver asks something, and returns that packet. */
static struct packet_reader next_question(struct rig *rig)
{
    struct packet_reader reader = {0};
    nanos end = rig->simulator->now + 2 * SECOND;

    rig->cut = true;
    buffer_clear(&rig->sent);
    for (size_t at = 0; rig->simulator->now < end;) {
        rig_step(rig, end);
        while (at < rig->sent.size)
            if (packet_read(&reader, rig->sent.data[at++]) == PACKET_WHOLE)
                return reader;
    }
    fail_msg("%s asks nothing", rig->protocol->name);
    return reader;
}

/* The reply has no payload. A move that is queued must fail, and a stop must go out. */
static void assert_stops_on(uint8_t refusal, const char *cause)
{
    static const char *const machines[] = {"cy525", "lathe", "z80scan"};

    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        struct request move = {REQUEST_MOVE, .axes = AXIS_BIT(0), .target = {100}};
        uint8_t wire[PACKET_MAX_WIRE];
        struct error error;
        struct rig rig;

        print_message("on %s\n", machines[i]);
        rig_open(&rig, registry_find(machines[i], &error), NULL, NULL);
        assert_ok(driver_submit(rig.driver, &move, &error), error);

        struct packet_reader packet = next_question(&rig);
        packet.body[PACKET_AT_CODE] =
            refusal ? refusal : packet.body[PACKET_AT_CODE] | PACKET_REPLY;
        buffer_clear(&rig.sent);
        driver_receive(rig.driver, wire, packet_write(packet.body, 0, wire), rig.simulator->now);
        rig_run(&rig, 10 * MILLISECOND);
        assert_int_equal(rig.failed, 1);
        assert_contains(rig.failure.text, cause);
        assert_int_equal(rig.driver->queued, 0);
        assert_true(rig.sent.size && memchr(rig.sent.data, PACKET_STOP, rig.sent.size));
        rig_close(&rig);
    }
}

static void a_request_that_is_not_understood_stops_the_machine(void **state)
{
    (void)state;
    assert_stops_on(PACKET_NOT_UNDERSTOOD, "does not understand");
}

static void an_answer_that_is_too_short_stops_the_machine(void **state)
{
    (void)state;
    assert_stops_on(UNDERSTOOD, "anew");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_request_that_is_not_understood_stops_the_machine),
        cmocka_unit_test(an_answer_that_is_too_short_stops_the_machine),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
