/* One CY525 behind the receive-only UART, as a machine: the pacing and the estimates. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/simulators.h"
#include "protocols/cy525/uart/uart.h"

#define SHOW_INTERVAL (20 * MILLISECOND)
#define SLOWEST_COMMAND MILLISECOND /* at 11 MHz, of those that are sent in a row */
#define PIECE_CHARACTERS 10
#define LONGEST_MESSAGE 32

static const struct setting settings[] = {
    CY_SETTINGS,
    {"pace.margin", SETTING_NUMBER, "0.05", 0.005, 10,
     .help = "seconds to wait after the chip should be at rest"},
    {"pace.percent", SETTING_NUMBER, "10", 0, 100,
     .help = "and this share of the time that it should have taken"},
    {0},
};

static void count_step(struct cy_chip *model, int direction)
{
    ((struct driver *)model->context)->state.axes[0].position += direction;
}

static bool open_driver(struct driver *driver, struct error *error)
{
    struct cy_uart *uart = (struct cy_uart *)driver;
    const struct cy_registers *registers = &uart->cy.chips[0].registers;
    struct buffer text = {0};

    if (!cy_driver_open(&uart->cy, error))
        return false;
    uart->wire = (struct wire){driver->line, .character_time = line_character_time(&driver->line)};
    if (2.0 * (double)uart->wire.character_time < SLOWEST_COMMAND * uart->cy.slowness)
        return error_set(error, "at %d baud the UART would drop characters while the chip is busy",
                         driver->line.baud);
    cy_chip_open(&uart->model, 0, CY_CRYSTAL_MHZ / uart->cy.slowness);
    cy_chip_update(&uart->model, driver->now);
    uart->model.on_step = count_step;
    uart->model.context = driver;

    /* The Q ends an entry mode that the last user left, and does nothing otherwise. */
    buffer_printf(&text, "QF %d\rR %d\rS %d\rZ %d\rN %d\r+\rA 0\r", registers->first,
                  registers->rate, registers->slope, registers->divisor, registers->steps);
    cy_uart_send(uart, &text);
    driver_set_certainty(driver, POSITION_ESTIMATED);
    text_copy(driver->state.identity, sizeof driver->state.identity, "no replies");
    return true;
}

static void close_driver(struct driver *driver)
{
    free(((struct cy_uart *)driver)->wire.bytes);
}

static bool check(const struct driver *driver, const struct request *request, struct error *error)
{
    if (request->kind == REQUEST_UPLOAD)
        return error_set(error, "the program cannot be read back: this link only receives");
    if (request->kind == REQUEST_PIN &&
        (request->pin.index < 0 || request->pin.index >= CY_PIN_COUNT ||
         !cy_pins_x[request->pin.index].settable))
        return error_set(error, "only the Control output can be set");
    return cy_check_request(driver, request, error);
}

static void receive(struct driver *driver, const uint8_t *bytes, size_t size)
{
    (void)bytes;
    driver->state.errors += size;
}

static void control(struct driver *driver, enum control control, int value)
{
    struct cy_uart *uart = (struct cy_uart *)driver;
    const struct request *request = driver_request(driver, 0);
    const struct axis_state *axis = &driver->state.axes[0];

    (void)value;
    if (control == CONTROL_RELEASE && request && request->kind == REQUEST_JOG)
        uart->releasing = true;
    if (control != CONTROL_STOP)
        return;
    if (uart->cy.chips[0].entering) {
        cy_abandon_entry(&uart->cy, 0);
        uart->must_store = true;
    }
    if ((axis->moving || axis->running) && !uart->borrowed)
        driver_say(
            driver, EVENT_NOTICE,
            "this link CANNOT stop the chip: it goes on to the end unless you cut the power");
}

static nanos margin(const struct driver *driver, nanos took)
{
    return clock_from_seconds(settings_number(&driver->settings, 0, "pace.margin") +
                              settings_number(&driver->settings, 0, "pace.percent") / 100 *
                                  clock_seconds(took));
}

static void come_to_rest(struct cy_uart *uart)
{
    struct driver *driver = &uart->cy.driver;
    struct axis_state *axis = &driver->state.axes[0];
    struct cy_memory *chip = &uart->cy.chips[0];
    const struct cy_chip *model = &uart->model;

    uart->quiet_at = model->due + margin(driver, model->due - uart->sent_at);
    if (uart->may_rebase)
        axis->origin = (int32_t)((int64_t)axis->position -
                                 cy_nearest_reading(model->position, uart->expected_reading));
    uart->may_rebase = chip->unread = false;
    if (!model->stored && !chip->entering && !uart->must_store) /* it ran an I */
        chip->program = (struct cy_listing){0};
}

static void run_model(struct cy_uart *uart)
{
    struct cy_memory *chip = &uart->cy.chips[0];
    nanos due = cy_receiver_run(&uart->model, &uart->wire, uart->cy.driver.now);

    if (due == NEVER && !wire_peek(&uart->wire) && uart->quiet_at == NEVER)
        come_to_rest(uart);
    chip->pins = cy_chip_pins(&uart->model);
    if (!chip->unread && !uart->borrowed && !wire_peek(&uart->wire))
        chip->registers = uart->model.registers;
}

/* True if the request is done. A jog must not wait behind a long move, and start later on. */
static bool serve(struct cy_uart *uart, const struct request *request)
{
    struct driver *driver = &uart->cy.driver;

    if (request->kind == REQUEST_REFRESH)
        return true;
    if (request->kind == REQUEST_JOG && !uart->stage && uart->releasing)
        return true;
    if (request->kind == REQUEST_JOG && !uart->stage && uart->typed_motion) {
        driver_fail(driver, "x is busy: wait for it");
        return false;
    }
    return driver->now >= uart->quiet_at && (uart->stage || !cy_uart_do_chores(uart)) &&
           cy_uart_serve(uart, request);
}

static void work(struct cy_uart *uart)
{
    struct driver *driver = &uart->cy.driver;

    while (driver->queued) {
        if (!driver->taken) {
            driver_take(driver);
            uart->stage = 0;
        }
        if (!serve(uart, driver_request(driver, 0)))
            break;
        driver_done(driver);
        uart->releasing = false;
    }
    if (driver->queued)
        return;
    uart->releasing = false;
    if (driver->now >= uart->quiet_at)
        cy_uart_do_chores(uart);
}

static nanos tick(struct driver *driver)
{
    struct cy_uart *uart = (struct cy_uart *)driver;
    struct axis_state *axis = &driver->state.axes[0];

    run_model(uart);
    if (driver->now >= uart->quiet_at) {
        driver->state.link = LINK_READY;
        uart->typed_motion = uart->typed_run = false;
    }
    work(uart);
    driver->state.busy = driver->now < uart->quiet_at;
    axis->running = uart->typed_run;
    axis->moving = uart->borrowed || (uart->typed_motion && !uart->typed_run) ||
                   !(uart->model.out & CY_NOT_PULSE);
    cy_show(&uart->cy, 0);
    if (uart->quiet_at == NEVER)
        return driver->now + SHOW_INTERVAL;
    return driver->state.busy ? uart->quiet_at : NEVER;
}

static nanos move_time(const struct driver *driver, int axis, int32_t steps)
{
    const struct cy_uart *uart = (const struct cy_uart *)driver;
    const struct cy_registers *registers = &uart->cy.chips[0].registers;
    uint16_t piece = cy_uart_piece(&uart->cy, registers);
    int whole = steps / piece, pieces = whole + (steps % piece != 0);
    double seconds = whole * cy_move_seconds(registers, piece) +
                     cy_move_seconds(registers, (uint16_t)(steps % piece));
    nanos time = clock_from_seconds(seconds * uart->cy.slowness) +
                 pieces * PIECE_CHARACTERS * uart->wire.character_time;

    return axis == 0 && steps ? time + pieces * margin(driver, time / pieces) : 0;
}

static size_t describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note)
{
    size_t most = MIN_OF(size, LONGEST_MESSAGE);
    const uint8_t *end = size ? memchr(bytes, '\r', most) : NULL;
    char line[LONGEST_MESSAGE + 1] = "";
    struct cy_instruction instruction;
    struct error error;

    *note = (struct wire_note){.damaged = !to_machine};
    if (!size || !to_machine) {
        text_copy(note->text, sizeof note->text, "noise: this link has no replies");
        return size;
    }
    if (bytes[0] == 'Q') {
        text_copy(note->text, sizeof note->text, "Q");
        return 1;
    }
    if (!end && size < LONGEST_MESSAGE)
        return 0;
    memcpy(line, bytes, end ? (size_t)(end - bytes) : most);
    note->damaged = !end || !cy_parse(line, &instruction, &error);
    text_copy(note->text, sizeof note->text, line);
    text_defang(note->text);
    return end ? (size_t)(end - bytes) + 1 : most;
}

static const struct action actions[] = {CY_PATCH_ACTION, {0}};
static const struct workbench_type workbench = {
    .dry_run = cy_chart_program, .ramp = cy_chart_ramp, .make_rom = cy_make_rom};

const struct protocol cy525_uart_protocol = {
    .name = "cy525-uart",
    .title = "One CY525 behind a receive-only UART",
    .axes = "x",
    .abilities = CAN_MOVE | AXES_SEPARATE | NO_REPLIES,
    .line = {9600, 8, 1, 'N'},
    .settings = settings,
    .fields = cy_fields_x,
    .pins = cy_pins_x,
    .views = cy_views_x,
    .actions = actions,
    .language = cy_language,
    .store = &cy_store,
    .workbench = &workbench,
    .simulator = &cy_uart_simulator,
    .panic = {"", 0}, /* any byte would only be taken as a rate */
    .driver_size = sizeof(struct cy_uart),
    .open = open_driver,
    .close = close_driver,
    .check = check,
    .receive = receive,
    .tick = tick,
    .control = control,
    .move_time = move_time,
    .view_row = cy_view_row,
    .describe = describe,
};
