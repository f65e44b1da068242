/*
 * Finds out who listens. It waits for a quiet link, then asks in turn for the monitor, with ESC,
 * and for our own programs, with a poll at their speed. Neither harms the other.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/host/driver.h"

/* Longer than the loader's silence, which a question would otherwise keep from ever ending. */
#define ASKING_INTERVAL (1100 * MILLISECOND)
#define SWITCHING_TIME (30 * MILLISECOND) /* for the port to take a new speed */
#define LONGEST_LISTING (120 * SECOND)    /* that an earlier host may have left running */

void search_saw_sign_on(struct sdk85 *sdk)
{
    bool due = sdk->sign_on_due;

    sdk->sign_on_due = true;
    listener_seek(sdk);
    if (!due)
        listener_saw_reset(sdk);
}

static void name_monitor(struct sdk85 *sdk)
{
    struct machine_state *state = &sdk->driver.state;
    const char *version = strstr(buffer_text(&sdk->recent), "VER ");

    if (version)
        snprintf(state->identity, sizeof state->identity, "SDK-85 monitor %.*s",
                 (int)strspn(version + 4, "0123456789."), version + 4);
    else if (!text_starts_with(state->identity, "SDK-85 monitor"))
        text_copy(state->identity, sizeof state->identity, "SDK-85 monitor");
}

static void enter_monitor(struct sdk85 *sdk)
{
    if (listener_was_ours(sdk))
        listener_saw_reset(sdk);
    name_monitor(sdk);
    buffer_clear(&sdk->recent);
    sdk->phase = sdk->left = PHASE_MONITOR;
    sdk->driver.line = sdk->monitor_line;
    sdk->sign_on_due = sdk->run.abandoned = false;
    sdk->cutter.stopping = sdk->cutter.stopping && sdk->loading.wanted == CARGO_CUTTER;
    sdk->resident.on_start = NULL;
    if (sdk->driver.state.boot_id)
        sdk->driver.state.link = LINK_READY;
}

static bool at_prompt(const struct sdk85 *sdk)
{
    const char *recent = buffer_text(&sdk->recent);

    return text_ends_with(recent, "$*" PROMPT) || text_ends_with(recent, "$" PROMPT) ||
           (ends_with_prompt(&sdk->recent) && strstr(recent, "SDK-85"));
}

void search_hear(struct sdk85 *sdk, uint8_t byte)
{
    struct search *search = &sdk->search;
    struct cutter_status status;
    nanos now = sdk->driver.now;
    int character = byte & 0x7F;

    search->heard++;
    search->printable += isprint(character) || character == '\r' || character == '\n';
    search->escapes += byte == KEY_ESCAPE || byte == BYTE_POLL;
    search->ask_at = now + QUIET_TIME;
    if (byte & 0x80 && isxdigit(character) && now < search->began + LONGEST_LISTING)
        search->give_up_at = now + SILENCE_LIMIT;

    if (resident_hear(sdk, byte))
        return;

    bool whole = status_read(&sdk->cutter.reader, byte, &status) == HEARD_STATUS;
    if (whole && status.header == HEADER_RUNNING)
        cutter_enter(sdk, &status);
    else if (whole)
        sdk->driver.line = sdk->monitor_line; /* it has parked, and the sign-on follows */
    else if (at_prompt(sdk))
        enter_monitor(sdk);
    else if (ends_with_prompt(&sdk->recent))
        search->polls_next = false;
}

static const char *diagnosis(const struct search *search)
{
    if (!search->heard)
        return "no answer from the SDK-85: check its power, the current loop and the teletype "
               "strap. A running program is deaf: " RESET_ADVICE;
    if (search->escapes == search->heard)
        return "only our own characters come back: the link is looped, and no SDK-85 is on it";
    if (search->heard > 8 && search->printable * 10 >= search->heard * 9)
        return "something answers, but it is other firmware than the SDK-85's monitor";
    return "the answers are garbled, most likely by a wrong baud rate: the monitor needs 110 baud, "
           "and a running cutting program the [table] baud that it was loaded with";
}

static void give_up(struct sdk85 *sdk)
{
    struct driver *driver = &sdk->driver;

    sdk->search.give_up_at = NEVER;
    sdk->loading.wanted = CARGO_NONE;
    if (sdk->left == PHASE_USER_PROGRAM && sdk->run.abandoned) {
        driver_fail(driver, "no answer, as the program is still running: " RESET_ADVICE);
        sdk->phase = PHASE_USER_PROGRAM;
        driver->line = sdk->monitor_line;
    } else if (driver->state.link != LINK_LOST || driver->queued) {
        driver_lose(driver, "%s", diagnosis(&sdk->search));
    }
}

static void ask(struct sdk85 *sdk)
{
    struct search *search = &sdk->search;
    const struct line_format *line = search->polls_next ? &sdk->timing.line : &sdk->monitor_line;

    if (sdk->driver.line.baud != line->baud) {
        sdk->driver.line = *line;
        search->ask_at = sdk->driver.now + SWITCHING_TIME;
        return;
    }
    buffer_add_byte(&sdk->driver.out, search->polls_next ? BYTE_POLL : KEY_ESCAPE);
    sdk->cutter.reader.size = sdk->resident.heard_size = 0;
    search->polls_next = !search->polls_next;
    search->ask_at = sdk->driver.now + ASKING_INTERVAL;
}

nanos search_tick(struct sdk85 *sdk)
{
    struct search *search = &sdk->search;

    if (sdk->driver.now >= search->give_up_at)
        give_up(sdk);
    if (sdk->phase != PHASE_SEARCH)
        return sdk->driver.now;
    if (sdk->driver.now >= search->ask_at)
        ask(sdk);
    return MIN_OF(search->ask_at, search->give_up_at);
}

/*
 * A cutting program that an earlier host parked has left its last status in the RAM. That holds
 * only while the port has stayed driven.
 */
bool search_identify(struct sdk85 *sdk)
{
    uint32_t address = CUTTER_STATUS;
    struct cutter_status *status = &sdk->cutter.status;
    bool looks = !sdk->fresh && sdk->port.state != PORT_UNUSED;

    if (sdk->phase == PHASE_RESIDENT && !sdk->resident.code.loader && !loading_knows_resident(sdk))
        return false;
    if (looks && !(port_is_seen(sdk) && access_has(sdk, address, 1, TRUST_READ)))
        return false;

    bool parked = looks && mirror_byte(sdk, address) == HEADER_PARKED;
    bool holds = parked && sdk->port.state == PORT_DRIVEN;
    if (holds && !access_has(sdk, address, STATUS_SIZE, TRUST_READ))
        return false;
    if (holds && status_decode(sdk->mirror.memory + address, status))
        listener_show_status(sdk);
    else if (!holds || access_has(sdk, address, STATUS_SIZE, TRUST_SURE))
        listener_new_boot_id(sdk, !parked || holds);
    else
        return false;
    sdk->driver.state.link = LINK_READY;
    return true;
}
