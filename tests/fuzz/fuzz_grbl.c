/*
 * Both ends of the Grbl line. The input is cut into pieces, and each piece's first byte says where
 * the rest goes: to the driver as an answer, to the simulator as raw bytes, or into a request.
 */
#include <string.h>

#include "base/mem.h"
#include "protocols/grbl/host/host.h"
#include "tests/fuzz/requests.h"
#include "tests/support/rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void ask(struct rig *rig, unsigned choice, const char *text)
{
    struct request request = {
        .kind = (enum request_kind)(choice % (REQUEST_SELFTEST + 1)),
        .axes = PLANE_AXES,
        .target = {*text * 9, 30},
    };

    vary_request(&request, (const uint8_t[6]){(uint8_t)*text, 0, *text & 15});
    request.text = request.kind == REQUEST_ACTION ? text + (*text != 0) : text;
    driver_submit(rig->driver, &request, &rig->failure);
}

static void use(struct rig *rig, uint8_t choice, char *text, size_t length)
{
    nanos now = rig->simulator->now;
    struct wire_note note;

    if (choice % 4 == 0) {
        ask(rig, choice / 4, text);
        return;
    }
    text[length++] = '\n';
    grbl_describe(choice & 2, (uint8_t *)text, length, &note);
    if (choice % 4 == 1)
        driver_receive(rig->driver, (uint8_t *)text, length, now);
    for (size_t i = 0; i < length && choice % 4 == 2; i++)
        wire_put(&rig->simulator->to_machine, (uint8_t)text[i], now);
    if (choice % 4 == 3)
        driver_control(rig->driver, (enum control)(choice / 4 % CONTROL_DOUBT), *text, now);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct rig rig;

    rig_open(&rig, &grbl_protocol, NULL, NULL);
    for (size_t at = 0, turns = 0; at < size && turns < 24; turns++) {
        char text[300] = "";
        size_t length = 0;
        uint8_t choice = data[at++];

        while (at < size && data[at++] != '\n' && length < sizeof text - 1)
            text[length++] = (char)data[at - 1];
        use(&rig, choice, text, length);
        rig_run(&rig, choice & 0x80 ? 300 * MILLISECOND : 5 * MILLISECOND);
    }
    rig_close(&rig);
    return 0;
}
