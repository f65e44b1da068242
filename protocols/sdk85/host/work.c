/* What to do next: each request is taken to the listener that can serve it. */
#include "base/mem.h"
#include "protocols/sdk85/host/address.h"
#include "protocols/sdk85/host/driver.h"

/* A script's next line, or the next key of one who steps, comes sooner. */
#define SLOW_BROWSE_DELAY (1500 * MILLISECOND)
#define FAST_BROWSE_DELAY (20 * MILLISECOND)

/* So that a dead link shows while nothing is asked of the board. */
#define PING_INTERVAL (4 * SECOND)
#define POLL_INTERVAL SECOND

static bool needs_cutter(const struct request *request)
{
    return batch_takes(request) || request->kind == REQUEST_DECLARE ||
           request->kind == REQUEST_SELFTEST;
}

/* The oldest request, which is under way from now on. */
static const struct request *take_oldest(struct sdk85 *sdk)
{
    const struct request *request = driver_request(&sdk->driver, 0);

    if (!sdk->driver.taken && driver_take(&sdk->driver)) {
        sdk->stage = sdk->transfer.repeats = 0;
        sdk->cursor = 0;
        sdk->cutter.dwelt = 0;
        sdk->has_words = sdk->goes_slowly = false;
        command_claim(sdk, request);
    }
    return request;
}

/* Ends the oldest request if it needs nothing of the board. */
static bool serve_on_host(struct sdk85 *sdk, const struct request *request)
{
    bool lifts = request->kind == REQUEST_TOOL && !request->tool.on &&
                 (sdk->phase != PHASE_CUTTER || sdk->driver.now >= sdk->cutter.knife_settles_at);

    if (request->kind == REQUEST_ORIGIN) {
        driver_set_origin(&sdk->driver, request);
    } else if (request->kind == REQUEST_JOG && sdk->cutter.released) {
        sdk->cutter.released = false;
        loading_want_cutter(sdk);
    } else if (request->kind == REQUEST_ACTION && request->action.index == DO_BREAK &&
               !sdk->run.trap_count && !address_uses_registers(request->text)) {
        if (!action_serve(sdk, take_oldest(sdk)))
            return true;
    } else if (request->kind == REQUEST_REFRESH) {
        /* Each status is kept as it comes, and nothing changes between them. */
    } else if (!(request->kind == REQUEST_TOOL && request->tool.spindle) &&
               !(lifts && !sdk->driver.state.tool)) {
        return false;
    }
    cutter_finish_request(sdk);
    return true;
}

/* Returns false once only its moves are left. */
static bool serve_selftest(struct sdk85 *sdk, const struct request *request)
{
    if (!request_begins(sdk))
        return false;
    selftest_report(sdk, request->selftest.moves);
    if (!request->selftest.moves)
        driver_done(&sdk->driver);
    return true;
}

/* The monitor takes P from the stack, so that must be in RAM. */
static void leave_resident(struct sdk85 *sdk)
{
    if (!access_has_registers(sdk, REGISTER_LETTERS))
        return;
    if (guard_stack(&sdk->driver, mirror_register(sdk, 'S')) ||
        access_sets_register(sdk, 'S', OUR_STACK))
        resident_leave(sdk);
}

static void load(struct sdk85 *sdk)
{
    if (sdk->phase == PHASE_RESIDENT)
        leave_resident(sdk);
    else
        loading_begin(sdk);
}

static void serve_table(struct sdk85 *sdk, const struct request *request)
{
    if (sdk->port.state == PORT_UNUSED) {
        driver_fail(&sdk->driver,
                    "this board has no table: it needs RAM at 5000, and [table] fitted");
    } else if (sdk->phase != PHASE_CUTTER) {
        sdk->browses = false;
        loading_want_cutter(sdk);
        load(sdk);
    } else if (request->kind != REQUEST_DECLARE) {
        cutter_run(sdk);
    } else if (cutter_declares(sdk, request)) {
        driver_done(&sdk->driver);
    }
}

static void serve_board(struct sdk85 *sdk, const struct request *request)
{
    enum need need = command_need(sdk, request);
    enum claim yields_to = need >= RUNS_ON_EITHER ? CLAIM_NAMED : CLAIM_STORED;
    bool wants_speed = need == PREFERS_SPEED || need == RUNS_FASTER;
    /* A download may name the routine's RAM: it moves now, so that the first step need not wait. */
    bool fits = loading_resident_fits(sdk, yields_to) &&
                (request->kind != REQUEST_DOWNLOAD || !loading_resident_has_better_room(sdk));

    sdk->browses |= request->kind != REQUEST_LINE || request->text[0];
    sdk->browse_at = 0;
    if (!fits && sdk->loading.wanted != CARGO_RESIDENT)
        sdk->resident.code.loader = 0;
    if (sdk->phase == PHASE_CUTTER)
        cutter_park(sdk);
    else if (sdk->phase == PHASE_RESIDENT && (need == NEEDS_MONITOR || !fits))
        leave_resident(sdk);
    else if (sdk->phase == PHASE_MONITOR && wants_speed && !sdk->run.planting &&
             loading_want_resident(sdk, yields_to))
        loading_begin(sdk);
    else if (command_serve(sdk, request))
        driver_done(&sdk->driver);
}

static void serve(struct sdk85 *sdk)
{
    const struct request *request = take_oldest(sdk);

    if (request->kind == REQUEST_SELFTEST && serve_selftest(sdk, request))
        return;
    if (needs_cutter(request))
        serve_table(sdk, request);
    else
        serve_board(sdk, request);
}

/* If it is still there, it is quicker to enter than to work without. */
static bool wants_resident_back(struct sdk85 *sdk)
{
    sdk->goes_slowly = false;
    return sdk->phase == PHASE_MONITOR && sdk->resident.whole &&
           loading_resident_fits(sdk, CLAIM_NAMED) && loading_want_resident(sdk, CLAIM_NAMED);
}

/* With time to spare, what the panel shows is read. */
static void browse(struct sdk85 *sdk)
{
    if (!wants_resident_back(sdk) && action_has_browsed(sdk))
        sdk->browse_at = NEVER;
}

static nanos idle(struct sdk85 *sdk)
{
    bool fast = sdk->phase == PHASE_RESIDENT;
    nanos now = sdk->driver.now;
    nanos ask_at = sdk->monitor.talk.heard_at + (fast ? POLL_INTERVAL : PING_INTERVAL);

    transfer_explain(sdk, "%s", "");
    if (!sdk->browse_at)
        sdk->browse_at =
            !sdk->browses ? NEVER : now + (fast ? FAST_BROWSE_DELAY : SLOW_BROWSE_DELAY);
    if (now >= sdk->browse_at)
        browse(sdk);
    else if (now >= ask_at)
        (fast ? resident_poll : monitor_ping)(sdk);
    else
        return MIN_OF(sdk->browse_at, ask_at);
    return now;
}

/* What must be so before any request is served. */
static bool is_in_order(struct sdk85 *sdk)
{
    if (!sdk->driver.state.boot_id && !search_identify(sdk))
        return false;
    if (sdk->phase == PHASE_RESIDENT &&
        (sdk->port.state == PORT_FLOATS || !sdk->resident.code.loader)) {
        leave_resident(sdk);
        return false;
    }
    if ((sdk->port.state == PORT_UNSURE && !run_has_tidied(sdk)) || !port_is_safe(sdk) ||
        !run_has_tidied(sdk))
        return false;
    if (sdk->loading.wanted == CARGO_RESIDENT ||
        (sdk->resident.is_due && !sdk->loading.wanted && wants_resident_back(sdk))) {
        loading_begin(sdk);
        return false;
    }
    transfer_explain(sdk, "Putting the registers back");
    if (!access_restores_registers(sdk))
        return false;
    sdk->resident.is_due = false;
    return true;
}

/* The monitor or the resident routine is ready for a command. */
static nanos work_at_prompt(struct sdk85 *sdk)
{
    if (!is_in_order(sdk))
        return sdk->driver.now;
    if (sdk->driver.queued)
        serve(sdk);
    else if (sdk->loading.wanted)
        load(sdk);
    else
        return idle(sdk);
    return sdk->driver.now;
}

static nanos work_in_phase(struct sdk85 *sdk)
{
    nanos due = sdk->driver.now;

    switch (sdk->phase) {
    case PHASE_SEARCH:
        return search_tick(sdk);
    case PHASE_MONITOR:
        return sdk->monitor.talk.state == TALK_IDLE ? work_at_prompt(sdk) : monitor_tick(sdk);
    case PHASE_RESIDENT:
        return resident_is_free(sdk, &due) ? work_at_prompt(sdk) : due;
    case PHASE_LOADING:
        return loading_tick(sdk);
    case PHASE_USER_PROGRAM:
        if (!sdk->run.abandoned || !sdk->driver.queued)
            return NEVER;
        listener_seek(sdk);
        return due;
    case PHASE_CUTTER:
        break;
    }
    if (!cutter_is_free(sdk, &due))
        return due;
    if (sdk->driver.queued)
        serve(sdk);
    else
        cutter_poll(sdk);
    return sdk->driver.now;
}

nanos work_next(struct sdk85 *sdk)
{
    struct driver *driver = &sdk->driver;
    const struct request *oldest = driver_request(driver, 0);
    bool settled = !sdk->cutter.in_batch && (!sdk->cutter.stopping || sdk->phase != PHASE_CUTTER);

    if (oldest && settled && serve_on_host(sdk, oldest))
        return driver->now;
    if (oldest && settled && oldest->kind == REQUEST_SELFTEST && !driver->taken &&
        sdk->phase != PHASE_LOADING && sdk->monitor.talk.state == TALK_IDLE &&
        !sdk->resident.waits) {
        take_oldest(sdk);
        selftest_begin(sdk);
    }
    return work_in_phase(sdk);
}
