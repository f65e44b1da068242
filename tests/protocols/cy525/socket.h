/* A lone chip in a test socket, worked through its pins as the manual's routines do it. */
#ifndef TESTS_PROTOCOLS_CY525_SOCKET_H
#define TESTS_PROTOCOLS_CY525_SOCKET_H

#include "protocols/cy525/chip.h"
#include "tests/support/check.h"

struct cy_socket {
    struct cy_chip chip;
    long travel, steps, pulses;
    nanos first_step, last_step;
    nanos interval, shortest; /* between two steps: the last, and the least */
    uint16_t latch;           /* the manual's two latches for the position on the fly */
};

extern struct cy_socket cy_socket;

/* For cmocka: a chip at 11 MHz with the panel's demonstration values, at position 0. */
int cy_socket_setup(void **state);
#define IN_A_SOCKET(test) cmocka_unit_test_setup(test, cy_socket_setup)

void cy_socket_power_up(uint64_t seed, double crystal_mhz);
void cy_socket_run(nanos span);

/* Runs until the pin has that level, and returns how long that took. */
nanos cy_socket_await(unsigned pin, bool high);
bool cy_socket_high(unsigned pin);

/* Both return once the chip has gone busy with the last byte. A | is a carriage return. */
void cy_socket_send(const char *text);
void cy_socket_send_hex(const char *hex);

/* Sends the text, and runs until the chip is ready and its program has ended. */
void cy_socket_do(const char *text);

/* Reads that many bytes, and gives them in hex. */
const char *cy_socket_read(size_t size);

/* Offers a rate on the fly until Slew goes high. */
void cy_socket_change_rate(uint8_t rate);

/* Of the last step, in steps a second. */
double cy_socket_speed(void);

#endif
