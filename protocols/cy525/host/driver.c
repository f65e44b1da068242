/* Two CY525s behind our bridge, as a machine: what is asked when. */
#include "base/mem.h"
#include "protocols/cy525/host/host.h"
#include "protocols/cy525/simulators.h"
#include "protocols/packet/signature.h"

#define IDLE_POLL (250 * MILLISECOND)
#define ACTIVE_POLL (30 * MILLISECOND)
#define EAGER_POLL MILLISECOND
#define EAGER_SPAN (60 * MILLISECOND)   /* after a task should have ended */
#define MOVE_OVERHEAD (8 * MILLISECOND) /* the commands around a move */

static const struct setting settings[] = {
    CY_SETTINGS,
    {"*.home_rate", SETTING_INTEGER, "20", 1, 127,
     .help = "the highest R on the way to the home switch"},
    {"control.down", SETTING_CHOICE, "low", .choices = "low|high|none",
     .help = "the level of x's Control output that lowers the drill"},
    {"control.lift", SETTING_NUMBER, "0.1", 0, 60, .help = "seconds that the drill takes to rise"},
    {0},
};

static const struct exchange_type bridge = {
    .firmware = BRIDGE_NAME,
    .version = BRIDGE_OLDEST_VERSION,
    .longest_reply = PACKET_MAX_PAYLOAD,
    .has_boot_loader = true,
    .news = cy_hear_news,
    .answer = cy_hear_answer,
};

static bool open_driver(struct driver *driver, struct error *error)
{
    struct cy_host *host = (struct cy_host *)driver;

    if (driver->line.data_bits != 8)
        return error_set(error, "the bridge needs 8 data bits: set line.framing to 8N1");
    if (!settings_is(&driver->settings, 0, "control.down", "none"))
        host->cy.lift = settings_is(&driver->settings, 0, "control.down", "low") ? 'B' : 'C';
    exchange_open(&host->exchange, driver, &bridge);
    return cy_driver_open(&host->cy, error);
}

static void close_driver(struct driver *driver)
{
    buffer_free(&((struct cy_host *)driver)->capture.samples);
}

static bool check(const struct driver *driver, const struct request *request, struct error *error)
{
    bool lowers = request->kind == REQUEST_DRILL ||
                  (request->kind == REQUEST_TOOL && request->tool.on && !request->tool.spindle);

    if (lowers && !((const struct cy_driver *)driver)->lift)
        return error_set(error, "no drill is fitted: the machine file has control.down = none");
    if (request->kind == REQUEST_PIN &&
        (request->pin.index < 0 || request->pin.index >= CY_CHIPS * CY_PIN_COUNT ||
         !cy_pins[request->pin.index].settable))
        return error_set(error, "only the Control outputs can be set");
    if (request->kind == REQUEST_ACTION)
        return cy_check_action(driver, request, error);
    return cy_check_request(driver, request, error);
}

static void receive(struct driver *driver, const uint8_t *bytes, size_t size)
{
    exchange_receive(&((struct cy_host *)driver)->exchange, bytes, size);
}

static void control(struct driver *driver, enum control control, int value)
{
    struct cy_host *host = (struct cy_host *)driver;
    const struct request *request = driver_request(driver, 0);

    if (control == CONTROL_CAPTURE)
        host->capture.wanted = value;
    if (control == CONTROL_RELEASE && request && request->kind == REQUEST_JOG)
        host->releasing = true;
    if (control != CONTROL_STOP)
        return;
    host->informed = false;
    host->expected_at = driver->now;
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        host->channels[axis].has_goal = false;
        host->channels[axis].debug.feed = FEED_OFF;
    }
    exchange_stop(&host->exchange);
}

static bool do_chores(struct cy_host *host)
{
    host->at_chore = cy_do_chore(host, 0) || cy_do_chore(host, 1);
    return host->at_chore;
}

/* A greeting is over once each chip has had its due, or is at work that may last. */
static bool greeted(const struct cy_host *host)
{
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        const struct cy_channel *channel = &host->channels[axis];
        bool wakes = channel->task == TASK_HALT && channel->flags & REPORT_BLANK;
        if (channel->taker || (wakes && channel->fault != FAULT_POWER))
            return false;
    }
    return true;
}

static void start_selftest(struct cy_host *host)
{
    for (int axis = 0; axis < CY_CHIPS; axis++)
        if (host->cy.chips[axis].pins & CY_READY && host->channels[axis].fault != FAULT_POWER)
            host->channels[axis].trouble.text[0] = 0;
    exchange_selftest(&host->exchange);
}

/* Chores come first, so a request that finds a chip unoccupied finds it up to date too. */
static void work(struct cy_host *host)
{
    struct driver *driver = &host->cy.driver;

    while (exchange_idle(&host->exchange) && !do_chores(host)) {
        const struct request *request = driver_request(driver, 0);
        int stage = host->stage;
        if (greeted(host))
            driver->state.link = LINK_READY;
        if (!request || driver->state.link != LINK_READY ||
            exchange_selftest_waits(&host->exchange))
            return;
        if (!driver->taken)
            driver_take(driver);
        if (cy_serve(host, request)) {
            driver_done(driver);
            host->releasing = false;
        } else if (host->stage == stage) {
            return;
        }
        if (!driver->taken)
            host->stage = 0;
    }
}

/* The chips take turns. A pause or an end may be what a request waits for. */
static void feed_programs(struct cy_host *host)
{
    int first = !host->asked;

    for (int i = 0; i < CY_CHIPS && exchange_idle(&host->exchange); i++) {
        int axis = (first + i) % CY_CHIPS;
        if (cy_is_fed(host, axis) && !cy_feed(host, axis) && !cy_is_fed(host, axis))
            work(host);
    }
}

static nanos next_poll(const struct cy_host *host)
{
    const struct driver *driver = &host->cy.driver;
    nanos last = host->polled_at;

    if (!host->informed)
        return last + EAGER_POLL;
    if (driver_at_rest(driver) && driver->state.link == LINK_READY)
        return last + IDLE_POLL;
    if (last < host->expected_at)
        return MIN_OF(last + ACTIVE_POLL, host->expected_at);
    return last + (last < host->expected_at + EAGER_SPAN ? EAGER_POLL : ACTIVE_POLL);
}

/* A poll fetches one chip's result, so two that are awaited take turns. */
static void poll(struct cy_host *host)
{
    int other = !host->asked;

    cy_ask_status(host, host->channels[other].taker ? other : host->asked);
}

/* Edges get every other turn on the link, and any that nothing else wants. */
static void fetch_edges(struct cy_host *host, bool has_turn)
{
    if (!has_turn || !host->informed || !exchange_idle(&host->exchange) ||
        host->cy.driver.now < cy_capture_due(host))
        return;
    cy_ask_for_edges(host);
    host->capture.had_turn = true;
}

static nanos tick(struct driver *driver)
{
    struct cy_host *host = (struct cy_host *)driver;
    struct exchange *exchange = &host->exchange;

    exchange_tick(exchange);
    if (!driver->taken)
        host->stage = 0;
    if (!driver->queued)
        host->releasing = false;
    fetch_edges(host, !host->capture.had_turn);
    if (host->informed)
        work(host);
    if (host->informed)
        feed_programs(host);
    if (exchange_selftest_waits(exchange))
        start_selftest(host);
    if (!exchange_idle(exchange) && exchange->reader.inside && !driver->out.size &&
        driver->state.link == LINK_READY)
        return exchange->due; /* most ticks come with one more byte of an answer */
    cy_update_state(host);
    if (exchange_idle(exchange) && driver->now >= next_poll(host))
        poll(host);
    fetch_edges(host, true);
    if (!exchange_idle(exchange))
        return exchange->due;

    nanos poll_at = next_poll(host), fetch_at = host->informed ? cy_capture_due(host) : NEVER;
    poll_at = MIN_OF(poll_at, fetch_at);
    return host->wait_ends > driver->now ? MIN_OF(poll_at, host->wait_ends) : poll_at;
}

static nanos move_time(const struct driver *driver, int axis, int32_t steps)
{
    const struct cy_driver *cy = (const struct cy_driver *)driver;
    const struct cy_registers *registers = &cy->chips[axis].registers;
    double seconds = cy_move_seconds(registers, (uint16_t)(steps % UINT16_MAX));
    int whole_legs = steps / UINT16_MAX;

    if (whole_legs)
        seconds += whole_legs * cy_move_seconds(registers, UINT16_MAX);
    return steps ? clock_from_seconds(seconds * cy->slowness) + MOVE_OVERHEAD : 0;
}

PACKET_SIGNATURE(BRIDGE_NAME);

static const struct workbench_type workbench = {
    .locate = cy_locate,
    .breaks_at = cy_breaks_at,
    .holds = cy_holds,
    .dry_run = cy_chart_program,
    .ramp = cy_chart_ramp,
    .make_rom = cy_make_rom,
    .more_pins = cy_handshake_pins,
    .capture_state = cy_capture_state,
    .next_sample = cy_next_sample,
};

const struct protocol cy525_protocol = {
    .name = "cy525",
    .title = "Tecmar board, two CY525s",
    .axes = "xy",
    .abilities = CAN_MOVE | CAN_DRILL | AXES_TOGETHER | AXES_SEPARATE,
    .line = {HAL_BAUD, 8, 1, 'N'},
    .settings = settings,
    .fields = cy_fields,
    .pins = cy_pins,
    .views = cy_views,
    .actions = cy_actions,
    .language = cy_language,
    .store = &cy_store,
    .workbench = &workbench,
    .simulator = &cy_bridge_simulator,
    .signature = &signature,
    .panic = EXCHANGE_PANIC,
    .driver_size = sizeof(struct cy_host),
    .open = open_driver,
    .close = close_driver,
    .check = check,
    .receive = receive,
    .tick = tick,
    .control = control,
    .move_time = move_time,
    .view_row = cy_view_row,
    .describe = cy_describe,
};
