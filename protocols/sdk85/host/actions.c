/* The debugger's commands, and the reading that keeps the panel current. */
#include "base/mem.h"
#include "protocols/sdk85/host/address.h"
#include "protocols/sdk85/host/driver.h"

#define ROW 16
#define FAST_VIEW_BYTES 128 /* through the resident routine */
#define SLOW_PIECE 8        /* so that a new request never waits long for the monitor */

static void say_row(struct sdk85 *sdk, uint32_t first, uint32_t end)
{
    struct buffer row = {0};

    buffer_printf(&row, "%04X", first);
    for (uint32_t at = first; at < end; at++)
        buffer_printf(&row, " %02X", mirror_byte(sdk, at));
    driver_say(&sdk->driver, EVENT_OUTPUT, "%s", buffer_text(&row));
    buffer_free(&row);
}

/* In pieces, so that a stop is heard between them. */
bool action_displays(struct sdk85 *sdk, uint32_t first, uint32_t size, bool quiet)
{
    transfer_explain(sdk, "Reading %04X to %04X", first, first + size - 1);
    if (request_begins(sdk)) {
        sdk->view_address = (uint16_t)first;
        if (!quiet)
            mirror_forget(sdk, first, size);
    }
    while (!quiet && sdk->cursor < size) {
        uint32_t at = first + sdk->cursor, end = MIN_OF((at / ROW + 1) * ROW, first + size);
        bool row_is_read = mirror_trust(sdk, at) >= access_trust_to_show(sdk);
        if (!access_has(sdk, at, (row_is_read ? end : MIN_OF(end + ROW, first + size)) - at,
                        access_trust_to_show(sdk))) {
            transfer_within(sdk, sdk->cursor, sdk->transfer.size, size);
            return false;
        }
        say_row(sdk, at, end);
        sdk->cursor += end - at;
    }
    return true;
}

bool action_lists_registers(struct sdk85 *sdk, bool quiet)
{
    transfer_explain(sdk, "Reading the registers");
    if (request_begins(sdk))
        mirror_forget_registers(sdk, REGISTER_LETTERS);
    if (!access_has_registers(sdk, REGISTER_LETTERS))
        return false;
    if (!quiet)
        display_say_registers(sdk);
    return true;
}

static bool lists_code(struct sdk85 *sdk, uint16_t first)
{
    transfer_explain(sdk, "Reading the code at %04X", first);
    if (request_begins(sdk))
        mirror_forget(sdk, first, LISTING_BYTES + LONGEST_INSTRUCTION);
    sdk->listing_address = first;
    if (!access_has(sdk, first, LISTING_BYTES + LONGEST_INSTRUCTION - 1, access_trust_to_show(sdk)))
        return false;
    for (uint32_t at = first; at < MIN_OF(first + (uint32_t)LISTING_BYTES, ADDRESS_SPACE);)
        at += display_say_instruction(sdk, at);
    return true;
}

static bool watches(struct sdk85 *sdk, const struct action_words *words)
{
    transfer_explain(sdk, "Reading the watches");
    if (request_begins(sdk) && !points_toggle_watch(sdk, words->address, words->count))
        return false;
    if (words->quiet)
        return true;
    if (!run_has_watches(sdk))
        return false;
    if (!sdk->points.watch_count)
        driver_say(&sdk->driver, EVENT_OUTPUT, "watches: none");
    display_say_watches(sdk);
    return true;
}

/* The words are read once, since the registers that they may name change as the program runs. */
static bool has_words(struct sdk85 *sdk, const struct request *request)
{
    struct error error;

    if (sdk->has_words)
        return true;
    if (address_uses_registers(request->text) && !access_has_registers(sdk, "MSP"))
        return false;
    sdk->has_words = guard_parse_action(sdk, request, &sdk->words, &error);
    if (!sdk->has_words)
        driver_fail(&sdk->driver, "%s", error.text);
    return sdk->has_words;
}

bool action_serve(struct sdk85 *sdk, const struct request *request)
{
    const struct action_words *words = &sdk->words;

    if (!has_words(sdk, request))
        return false;

    uint16_t shown = request->action.index == DO_LIST ? sdk->listing_address : sdk->view_address;
    uint16_t address = words->address == NO_VALUE ? shown : (uint16_t)words->address;
    switch (request->action.index) {
    case DO_BREAK:
        return points_toggle_breakpoint(sdk, words->address, words->quiet);
    case DO_WATCH:
        return watches(sdk, words);
    case DO_STEP:
        return run_serves(sdk, RUN_STEP, words->count, words->quiet);
    case DO_NEXT:
        return run_serves(sdk, RUN_NEXT, words->count, words->quiet);
    case DO_UNTIL:
        return run_serves(sdk, RUN_UNTIL, words->address, words->quiet);
    case DO_PROCEED:
        return run_serves(sdk, RUN_FREE, NO_VALUE, words->quiet);
    case DO_REGISTERS:
        return action_lists_registers(sdk, words->quiet);
    case DO_MEMORY:
        return action_displays(sdk, address, MIN_OF(VIEW_BYTES, ADDRESS_SPACE - address),
                               words->quiet);
    default:
        return lists_code(sdk, address);
    }
}

static bool has_shown(struct sdk85 *sdk, const char *what, uint32_t first, uint32_t size)
{
    uint32_t piece = sdk->phase == PHASE_RESIDENT ? size : SLOW_PIECE;

    transfer_explain(sdk, "Reading %s at %04X, to show it", what, first);
    for (uint32_t done = 0; done < size && first + done < ADDRESS_SPACE; done += piece) {
        if (!access_has(sdk, first + done, MIN_OF(piece, size - done), access_trust_to_show(sdk))) {
            transfer_within(sdk, done, piece, size);
            return false;
        }
    }
    return true;
}

bool action_has_browsed(struct sdk85 *sdk)
{
    bool fast = sdk->phase == PHASE_RESIDENT;

    transfer_explain(sdk, "Reading the registers and watches, to show them");
    if (!access_has_registers(sdk, REGISTER_LETTERS) || !run_has_watches(sdk))
        return false;

    int32_t stack = mirror_register(sdk, 'S');
    return has_shown(sdk, "the code", sdk->listing_address,
                     fast ? RESIDENT_BYTES : LISTING_BYTES) &&
           (!guard_stack(&sdk->driver, stack) ||
            has_shown(sdk, "the stack", (uint32_t)stack, 2 * STACK_WORDS)) &&
           has_shown(sdk, "the memory", sdk->view_address, fast ? FAST_VIEW_BYTES : VIEW_BYTES);
}
