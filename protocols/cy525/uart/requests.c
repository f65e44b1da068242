/* What the receive-only link sends for each request. */
#include "base/mem.h"
#include "protocols/cy525/uart/uart.h"

#define LONGEST_PIECE_SECONDS 0.15

void cy_uart_send(struct cy_uart *uart, struct buffer *text)
{
    struct driver *driver = &uart->cy.driver;

    for (size_t i = 0; i < text->size; i++)
        wire_put(&uart->wire, text->data[i], driver->now);
    buffer_add(&driver->out, text->data, text->size);
    buffer_free(text);
    uart->sent_at = driver->now;
    uart->quiet_at = NEVER;
}

static bool refuse(struct cy_uart *uart, const char *cause)
{
    driver_fail(&uart->cy.driver, "%s", cause);
    return false;
}

/* Ends entry mode, if the chip is in it, and stores the program with its labels resolved. */
static void add_program(const struct cy_uart *uart, struct buffer *text)
{
    buffer_add_text(text, uart->model.out & CY_NOT_PROG ? "E\r" : "QE\r");
    cy_listing_add_lines(&uart->cy.chips[0].program, text);
    buffer_add_text(text, "Q");
}

bool cy_uart_do_chores(struct cy_uart *uart)
{
    const struct cy_memory *chip = &uart->cy.chips[0];
    const struct cy_registers *registers = &chip->registers;
    struct buffer text = {0};

    if (chip->entering)
        return false;
    if (uart->must_store)
        add_program(uart, &text);
    if (uart->borrowed)
        buffer_printf(&text, "N %d\rR %d\r%c\r", registers->steps, registers->rate,
                      uart->clockwise ? '+' : '-');
    if (uart->must_rebase)
        buffer_printf(&text, "A %d\r", (uint16_t)cy_state_now(&uart->cy, 0).reading);
    uart->must_store = uart->borrowed = uart->must_rebase = false;
    if (!text.size)
        return false;
    cy_uart_send(uart, &text);
    return true;
}

uint16_t cy_uart_piece(const struct cy_driver *cy, const struct cy_registers *registers)
{
    double longest = LONGEST_PIECE_SECONDS / cy->slowness;
    uint16_t steps = (uint16_t)(cy_step_rate(registers->rate) * longest);

    while (steps > 1 && cy_move_seconds(registers, steps) > longest)
        steps = (uint16_t)(steps * 15 / 16);
    return steps;
}

static bool serve_move(struct cy_uart *uart, const struct request *request)
{
    const struct driver *driver = &uart->cy.driver;
    struct cy_registers registers = uart->cy.chips[0].registers;
    int32_t position = driver->state.axes[0].position, target = request->target[0];
    struct buffer text = {0};

    if (uart->stage++ == 0) {
        uart->clockwise = uart->model.out & CY_CLOCKWISE;
        uart->slack = position == target ? 0 : driver->setup[0].backlash;
    }
    if (position <= target - uart->slack)
        uart->slack = 0;
    int32_t distance = target - uart->slack - position;
    if (!distance || uart->releasing)
        return !cy_uart_do_chores(uart);

    int ceiling = cy_rate_ceiling(&uart->cy, 0, request->speed);
    registers.rate = (uint8_t)MIN_OF(registers.rate, ceiling);
    int piece = cy_uart_piece(&uart->cy, &registers);
    if (registers.rate != uart->model.registers.rate)
        buffer_printf(&text, "R %d\r", registers.rate);
    buffer_printf(&text, "%c\rN %d\rG\r", distance > 0 ? '+' : '-', MIN_OF(abs(distance), piece));
    uart->borrowed = true;
    cy_uart_send(uart, &text);
    return false;
}

static bool check_bounded(const struct cy_uart *uart, const struct cy_instruction *instruction,
                          const struct cy_forecast *forecast, struct error *error)
{
    bool runs = cy_is(instruction, "JX");

    if (instruction->letter == 'V')
        return error_set(error, "V cannot be answered: this link only receives");
    if (instruction->letter == 'H' || forecast->endless || forecast->end.halt_mode)
        return error_set(error, "%s never ends, and this link has no way to stop the chip",
                         runs ? "this program" : "continuous stepping");
    if (forecast->waits)
        return error_set(error, "%s waits on an input, and this link cannot tell when that ends",
                         runs ? "this program" : "that command");
    return !runs || !cy_listing_uses(&uart->cy.chips[0].program, "H") ||
           error_set(error, "this program has an H, and this link has no way to stop the chip");
}

static bool command(struct cy_uart *uart, struct cy_instruction *instruction)
{
    struct cy_memory *chip = &uart->cy.chips[0];
    struct cy_forecast forecast;
    struct error error;

    if (!cy_plan_command(&uart->cy, 0, instruction, &forecast, &error) ||
        !check_bounded(uart, instruction, &forecast, &error))
        return refuse(uart, error.text);
    cy_warn(&uart->cy, 0, instruction, &forecast);
    if (cy_is(instruction, "EI"))
        chip->program = (struct cy_listing){0};
    chip->entering = instruction->letter == 'E';
    uart->typed_motion = cy_is(instruction, "DGJPX");
    uart->typed_run = cy_is(instruction, "JX");
    uart->may_rebase = cy_is(instruction, "AJX");
    uart->expected_reading = forecast.end.reading;
    return true;
}

static bool serve_line(struct cy_uart *uart, struct cy_instruction instruction)
{
    const struct cy_memory *chip = &uart->cy.chips[0];
    struct buffer text = {0};

    if (instruction.after_q && chip->entering) {
        uart->must_store = cy_quit_entry(&uart->cy, 0);
        cy_uart_do_chores(uart);
        return false;
    }
    if (!instruction.letter && !instruction.label)
        return true;
    if (chip->entering ? !cy_enter(&uart->cy, 0, &instruction) : !command(uart, &instruction))
        return false;
    if (instruction.letter) {
        cy_add_line(&text, &instruction);
        cy_uart_send(uart, &text);
    }
    return true;
}

static bool serve_download(struct cy_uart *uart, const struct request *request)
{
    struct cy_listing program;
    struct error error;
    int axis;

    if (uart->stage++ > 0)
        return true;
    if (request->kind == REQUEST_ACTION
            ? !cy_read_patch(&uart->cy, request, &axis, &program, &error)
            : !cy_listing_from_program(&program, request->program, &error))
        return refuse(uart, error.text);
    uart->cy.chips[0].program = program;
    uart->must_store = true;
    return !cy_uart_do_chores(uart);
}

static bool serve_selftest(struct driver *driver)
{
    driver_say(driver, EVENT_OUTPUT, "this link only receives, so no fault can be seen from here");
    driver_say(driver, EVENT_OUTPUT,
               "to try it, switch the motor off and reset the chip; then :connect");
    driver_say(driver, EVENT_OUTPUT, "type C and then B, and watch pin 34 go low and high");
    driver_say(driver, EVENT_OUTPUT,
               "if it does not: the UART must be set to %d baud %d%c%d, with ASCII/Binary high "
               "and I/O Select low",
               driver->line.baud, driver->line.data_bits, driver->line.parity,
               driver->line.stop_bits);
    driver_say(driver, EVENT_OUTPUT,
               "its clock input must then have %d Hz; if it has not, set line.baud to a sixteenth "
               "of what it has",
               16 * driver->line.baud);
    driver_say(driver, EVENT_OUTPUT,
               "type P 5000: your stop switch, on Step Inhibit, must end the pulses on pin 35");
    driver_say(driver, EVENT_OUTPUT, "let the move end, and only then switch the motor on");
    return true;
}

bool cy_uart_serve(struct cy_uart *uart, const struct request *request)
{
    struct driver *driver = &uart->cy.driver;
    struct cy_instruction instruction;
    struct error error;

    if (request->kind == REQUEST_LINE)
        return cy_parse(request->text, &instruction, &error) ? serve_line(uart, instruction)
                                                             : refuse(uart, error.text);
    if (uart->cy.chips[0].entering)
        return refuse(uart, "x is taking a program: type Q to end it");
    switch (request->kind) {
    case REQUEST_MOVE:
        return !request->axes || serve_move(uart, request);
    case REQUEST_JOG:
        return serve_move(uart, request);
    case REQUEST_ORIGIN:
    case REQUEST_DECLARE:
        if (request->kind == REQUEST_ORIGIN)
            driver_set_origin(driver, request);
        else if (request->axes)
            driver->state.axes[0].position = request->target[0];
        uart->must_rebase = true;
        return true;
    case REQUEST_DOWNLOAD:
    case REQUEST_ACTION:
        return serve_download(uart, request);
    case REQUEST_START:
        return serve_line(uart,
                          (struct cy_instruction){request->memory.address ? 'J' : 'X',
                                                  .target = (uint8_t)request->memory.address});
    case REQUEST_PIN:
        return serve_line(uart, (struct cy_instruction){.letter = request->pin.on ? 'B' : 'C'});
    default:
        return serve_selftest(driver);
    }
}
