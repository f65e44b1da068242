#include "tests/protocols/cy525/socket.h"

#include <stdio.h>

#include "base/mem.h"

#define PATIENCE (1000 * SECOND)

struct cy_socket cy_socket;
static struct cy_chip *const chip = &cy_socket.chip;

static void count_step(struct cy_chip *stepping, int direction)
{
    if (cy_socket.steps++ == 0) {
        cy_socket.first_step = stepping->now;
        cy_socket.shortest = NEVER;
    } else {
        cy_socket.interval = stepping->now - cy_socket.last_step;
        cy_socket.shortest = MIN_OF(cy_socket.shortest, cy_socket.interval);
    }
    cy_socket.last_step = stepping->now;
    cy_socket.travel += direction;
}

static void count_pulse(struct cy_chip *pulsing)
{
    (void)pulsing;
    cy_socket.pulses++;
}

static void latch(struct cy_chip *strobing)
{
    if (strobing->out & CY_NOT_COMPLETE)
        cy_socket.latch = (uint16_t)(strobing->bus << 8 | (cy_socket.latch & 0xFF));
    else
        cy_socket.latch = (uint16_t)((cy_socket.latch & 0xFF00) | strobing->bus);
}

void cy_socket_power_up(uint64_t seed, double crystal_mhz)
{
    cy_socket = (struct cy_socket){0};
    cy_chip_open(chip, seed, crystal_mhz);
    chip->on_step = count_step;
    chip->on_pulse_end = count_pulse;
    chip->on_outstrobe = latch;
    cy_socket_await(CY_READY, true);
}

int cy_socket_setup(void **state)
{
    (void)state;
    cy_socket_power_up(1, 11);
    cy_socket_do("F 3|R 10|S 1|Z 1|N 1|A 0|");
    return 0;
}

void cy_socket_run(nanos span)
{
    cy_chip_update(chip, chip->now);
    cy_chip_update(chip, chip->now + span);
}

bool cy_socket_high(unsigned pin)
{
    return cy_chip_pins(chip) & pin;
}

nanos cy_socket_await(unsigned pin, bool high)
{
    nanos start = chip->now, due = cy_chip_update(chip, start);

    while (cy_socket_high(pin) != high) {
        if (due > start + PATIENCE)
            fail_msg("pin %04X never went %s", pin, high ? "high" : "low");
        due = cy_chip_update(chip, due);
    }
    return chip->now - start;
}

static uint8_t handshake(uint8_t byte)
{
    cy_socket_await(CY_READY, true);
    chip->in.bus = byte;
    chip->in.request = true;
    cy_socket_await(CY_READY, false);
    assert_int_equal(chip->drives_bus, chip->in.reading);
    byte = chip->bus;
    chip->in.request = false;
    cy_socket_run(0);
    return byte;
}

void cy_socket_send(const char *text)
{
    for (; *text; text++)
        handshake(*text == '|' ? '\r' : (uint8_t)*text);
}

void cy_socket_send_hex(const char *hex)
{
    for (char *end; *hex; hex = end)
        handshake((uint8_t)strtoul(hex, &end, 16));
}

void cy_socket_do(const char *text)
{
    cy_socket_send(text);
    cy_socket_await(CY_READY, true);
    cy_socket_await(CY_NOT_RUN, true);
}

const char *cy_socket_read(size_t size)
{
    static char hex[3 * CY_BUFFER_SIZE + 1];

    cy_socket_await(CY_READY, true);
    chip->in.reading = true;
    for (size_t i = 0; i < size; i++)
        snprintf(hex + 3 * i, sizeof hex - 3 * i, "%02X ", handshake(0xFF));
    hex[3 * size - 1] = 0;
    cy_socket_await(CY_READY, true);
    chip->in.reading = false;
    return hex;
}

void cy_socket_change_rate(uint8_t rate)
{
    cy_socket_await(CY_NOT_SLEW, false);
    chip->in.bus = rate;
    chip->in.request = true;
    cy_socket_await(CY_NOT_SLEW, true);
    chip->in.request = false;
}

double cy_socket_speed(void)
{
    return 1 / clock_seconds(cy_socket.interval);
}
