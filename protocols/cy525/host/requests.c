/* The requests of protocol.h, each as a few stages. A stage asks one question at most. */
#include "base/mem.h"
#include "protocols/cy525/host/host.h"
#include "protocols/packet/bytes.h"

static bool await_all(struct cy_host *host, unsigned axes)
{
    for (int axis = 0; axis < CY_CHIPS; axis++)
        if (axes & AXIS_BIT(axis) && !cy_await_rest(host, axis))
            return false;
    return true;
}

static void start_move(struct cy_host *host, int axis, const struct request *request,
                       uint16_t deadman_ms)
{
    const struct driver *driver = &host->cy.driver;

    if (request->target[axis] != driver->state.axes[axis].position)
        cy_ask_move(host, axis,
                    (struct cy_trip){.target = request->target[axis],
                                     .mm_a_second = request->speed,
                                     .slack = (uint16_t)driver->setup[axis].backlash,
                                     .deadman_ms = deadman_ms});
}

/* Takes a stage for each chip, from `first` on. */
static bool serve_move(struct cy_host *host, const struct request *request, unsigned axes,
                       int first)
{
    int axis = host->stage - first;

    if (axis >= CY_CHIPS)
        return await_all(host, axes);
    if (axis == 0 && !await_all(host, axes))
        return false;
    if (axes & AXIS_BIT(axis))
        start_move(host, axis, request, 0);
    host->stage++;
    return false;
}

static bool serve_jog(struct cy_host *host, const struct request *request)
{
    uint8_t payload[1];

    if (host->stage == 0) {
        if (host->releasing)
            return true;
        /* A key that is held must not become a move later on. */
        if (cy_runs(&host->cy, request->axis) || host->channels[request->axis].typed ||
            cy_is_fed(host, request->axis))
            return cy_refuse(host, request->axis, "is busy: wait for it, or stop it");
        if (cy_await_rest(host, request->axis)) {
            start_move(host, request->axis, request, CY_JOG_DEADMAN_MS);
            host->stage++;
        }
        return false;
    }
    if (host->releasing && host->stage == 1) {
        cy_ask(host, request->axis, BRIDGE_RELEASE, payload, sizeof payload);
        host->stage++;
        return false;
    }
    return cy_await_rest(host, request->axis);
}

static bool serve_drill(struct cy_host *host, const struct request *request)
{
    enum { LIFT, MOVE, PECK = MOVE + CY_CHIPS };

    if (host->stage > LIFT && host->stage < PECK)
        return serve_move(host, request, PLANE_AXES, MOVE);
    if (!await_all(host, PLANE_AXES))
        return false;
    if (host->stage > PECK)
        return true;
    if (host->stage == PECK || host->cy.driver.state.tool)
        cy_ask_peck(host, host->stage == PECK ? request->drill.dwell : 0);
    host->stage++;
    return false;
}

static bool serve_tool(struct cy_host *host, const struct request *request)
{
    if (request->tool.spindle || !host->cy.lift)
        return true;
    if (host->stage == 0 && !cy_await_rest(host, 0))
        return false;
    if (request->tool.on)
        return cy_serve_line(host, 0,
                             (struct cy_instruction){.letter = host->cy.lift == 'B' ? 'C' : 'B'});
    if (host->stage++ == 0 && host->cy.driver.state.tool)
        cy_ask_peck(host, 0);
    host->stage = 1;
    return cy_await_rest(host, 0);
}

static bool serve_dwell(struct cy_host *host, const struct request *request)
{
    if (host->stage == 0)
        host->wait_ends = host->cy.driver.now + request->dwell.time;
    host->stage = 1;
    return host->cy.driver.now >= host->wait_ends;
}

/* The chores make each register agree as soon as its chip is at rest. */
static bool serve_zero(struct cy_host *host, const struct request *request)
{
    for (int axis = 0; axis < CY_CHIPS; axis++) {
        if (!(request->axes & AXIS_BIT(axis)))
            continue;
        if (host->channels[axis].taker)
            return false;
        host->channels[axis].chores |= CHORE_WRITE_POSITION;
    }
    driver_set_origin(&host->cy.driver, request);
    return true;
}

static bool serve_declare(struct cy_host *host, const struct request *request)
{
    uint8_t payload[DECLARE_SIZE_V1];
    int axis = host->stage;

    if (!await_all(host, request->axes))
        return false;
    if (axis > 0 && request->axes & AXIS_BIT(axis - 1))
        host->cy.driver.state.axes[axis - 1].certainty = POSITION_REPORTED;
    if (axis == CY_CHIPS)
        return true;
    if (request->axes & AXIS_BIT(axis)) {
        bytes_put32(payload + DECLARE_AT_POSITION, (uint32_t)request->target[axis]);
        cy_ask(host, axis, BRIDGE_DECLARE, payload, sizeof payload);
        host->channels[axis].chores |= CHORE_WRITE_POSITION;
    }
    host->stage++;
    return false;
}

static bool serve_download(struct cy_host *host, const struct request *request)
{
    struct cy_listing listing;
    struct error error;

    if (!cy_await_rest(host, request->axis))
        return false;
    if (host->stage++ > 0)
        return true;
    if (!cy_listing_from_program(&listing, request->program, &error))
        return cy_refuse(host, request->axis, error.text);
    cy_replace_program(host, request->axis, &listing);
    host->channels[request->axis].chores |= CHORE_WRITE_PROGRAM;
    host->channels[request->axis].debug.is_spent = false;
    return false;
}

static void hand_over_program(struct cy_host *host, int axis, const struct cy_result *result)
{
    uint32_t address = driver_request(&host->cy.driver, 0)->memory.address;
    struct event *event = driver_event(&host->cy.driver, EVENT_PROGRAM);

    (void)axis;
    program_add(&event->program, address, result->bytes + address, result->size - address);
}

static bool serve_upload(struct cy_host *host, const struct request *request)
{
    int axis = request->axis;
    struct buffer bytes = {0};

    if (host->stage > 0)
        return !host->channels[axis].taker;
    if (!cy_await_rest(host, axis))
        return false;

    size_t end = request->memory.size ? (size_t)request->memory.address + request->memory.size
                                      : host->cy.chips[axis].program.size;
    if (!end)
        return cy_refuse(host, axis, "holds no program");
    if (end > CY_BUFFER_SIZE || request->memory.address >= end)
        return cy_refuse(host, axis, "has no such bytes in its buffer");
    cy_add_binary(&bytes, 'V', CY_GROUP_PROGRAM);
    cy_ask_transfer(host, axis, &bytes, true, end, hand_over_program);
    host->stage++;
    return false;
}

static bool serve_start(struct cy_host *host, const struct request *request)
{
    struct cy_instruction run = {request->memory.address ? 'J' : 'X',
                                 .target = (uint8_t)request->memory.address};

    if (request->axes == PLANE_AXES)
        return cy_serve_both_starts(host);
    if (host->stage == 0 && !cy_await_rest(host, request->axis))
        return false;
    return cy_serve_line(host, request->axis, run);
}

static bool serve_pin(struct cy_host *host, const struct request *request)
{
    int axis = request->pin.index / CY_PIN_COUNT;

    if (host->cy.chips[axis].entering)
        return cy_await_rest(host, axis);
    return cy_serve_line(host, axis,
                         (struct cy_instruction){.letter = request->pin.on ? 'B' : 'C'});
}

static bool serve_refresh(struct cy_host *host)
{
    if (host->stage++ > 0)
        return true;
    cy_ask_status(host, 0);
    return false;
}

static bool serve_line(struct cy_host *host, const struct request *request)
{
    struct cy_instruction instruction;
    struct error error;

    if (!cy_parse(request->text, &instruction, &error))
        return cy_refuse(host, request->axis, error.text);
    return cy_serve_line(host, request->axis, instruction);
}

bool cy_serve(struct cy_host *host, const struct request *request)
{
    switch (request->kind) {
    case REQUEST_LINE:
        return serve_line(host, request);
    case REQUEST_ACTION:
        return cy_serve_action(host, request);
    case REQUEST_MOVE:
        return serve_move(host, request, request->axes, 0);
    case REQUEST_JOG:
        return serve_jog(host, request);
    case REQUEST_ORIGIN:
        return serve_zero(host, request);
    case REQUEST_DECLARE:
        return serve_declare(host, request);
    case REQUEST_DRILL:
        return serve_drill(host, request);
    case REQUEST_TOOL:
        return serve_tool(host, request);
    case REQUEST_DWELL:
        return serve_dwell(host, request);
    case REQUEST_DOWNLOAD:
        return serve_download(host, request);
    case REQUEST_UPLOAD:
        return serve_upload(host, request);
    case REQUEST_START:
        return serve_start(host, request);
    case REQUEST_PIN:
        return serve_pin(host, request);
    case REQUEST_SELFTEST:
        return cy_serve_selftest(host, request);
    default:
        return serve_refresh(host);
    }
}
