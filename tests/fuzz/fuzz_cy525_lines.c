/*
 * Any commands, in any order, between stops and waits, on either link. After a last stop the
 * driver must come to rest, and know where the motor is.
 */
#include <stdio.h>

#include "base/mem.h"
#include "protocols/workbench.h"
#include "tests/support/rig.h"

extern const struct protocol cy525_protocol, cy525_uart_protocol;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* F and R stay within what the motor can start at. */
static void spell(const uint8_t *pair, char line[16])
{
    static const struct {
        const char *text;
        int values;
    } words[] = {{"A ", 256}, {"B", 0},    {"C", 0},   {"D ", 256}, {"E", 0},    {"F ", 11},
                 {"G", 0},    {"H", 0},    {"I", 0},   {"J ", 8},   {"L 3,", 8}, {"N ", 256},
                 {"O ", 256}, {"P ", 256}, {"Q", 0},   {"R ", 11},  {"S ", 256}, {"T ", 8},
                 {"U", 0},    {"V ", 4},   {"W", 0},   {"X", 0},    {"Z ", 4},   {"+", 0},
                 {"-", 0},    {"0", 0},    {"A$G", 0}, {"J A", 0},  {"QX", 0}};
    size_t word = pair[0] % COUNT_OF(words);

    if (words[word].values)
        snprintf(line, 16, "%s%d", words[word].text, pair[1] % words[word].values);
    else
        snprintf(line, 16, "%s", words[word].text);
}

/* For :break, :step, :proceed and :patch, in this order. */
static const char *spell_action(const uint8_t *pair, char line[16])
{
    if (pair[0] % 4 == 1 || pair[0] % 4 == 2)
        return "";
    snprintf(line, 16, "%d%s", pair[1] % 8, pair[0] % 4 && pair[1] & 8 ? " G / J 2" : "");
    return line;
}

static void act(struct rig *rig, const uint8_t *pair)
{
    char line[16];
    struct request request = {REQUEST_LINE, .text = line, .axes = 1, .target = {(int8_t)pair[1]}};

    spell(pair, line);
    if (pair[0] >= 0xF8) {
        rig_control(rig, pair[0] & 1 ? CONTROL_STOP : CONTROL_RELEASE, 0);
    } else if (pair[0] >= 0xE0) {
        rig_run(rig, pair[1] * pair[1] * 5 * MICROSECOND);
    } else {
        if (pair[0] >= 0xC4 && pair[0] < 0xD0 && rig->protocol->workbench->locate)
            request = (struct request){REQUEST_ACTION, .action.index = 2 + pair[0] % 4,
                                       .text = spell_action(pair, line)};
        if (pair[0] >= 0xD0)
            request.kind = (enum request_kind)(REQUEST_MOVE + pair[0] % 3);
        driver_submit(rig->driver, &request, &rig->failure);
        rig_run(rig, 15 * MILLISECOND);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct rig rig;

    rig_open(&rig, size & 1 ? &cy525_uart_protocol : &cy525_protocol, NULL, NULL);
    for (size_t at = 0; at + 2 <= MIN_OF(size, 80); at += 2)
        act(&rig, data + at);
    rig_control(&rig, CONTROL_STOP, 0);

    const struct axis_state *x = &rig.driver->state.axes[0];
    bool rests = rig_settle(&rig, size & 1 ? 86400 * SECOND : 10 * SECOND);
    if (!rests || x->certainty == POSITION_UNKNOWN ||
        (!rig.simulator->truth.lost && x->position != rig.simulator->truth.position[0]))
        abort();
    rig_close(&rig);
    return 0;
}
