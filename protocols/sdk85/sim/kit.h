/* What the kit's own programs use: the keypad, the six digits, and the 8155s' ports and timers. */
#ifndef PROTOCOLS_SDK85_SIM_KIT_H
#define PROTOCOLS_SDK85_SIM_KIT_H

#include "base/buffer.h"
#include "protocols/front_panel.h"
#include "protocols/sdk85/i8085/cpu.h"
#include "protocols/sdk85/sim/i8155.h"
#include "protocols/sdk85/sim/i8279.h"

#define KIT_PORTS 0x20 /* eight for each 8155 */
#define KIT_8155S 3
#define KIT_KEYS 64

struct kit {
    struct i8279 keypad;
    struct i8155 chips[KIT_8155S];
    uint8_t to_press[KIT_KEYS]; /* a finger presses them one by one */
    size_t press_count;
    int64_t next_press; /* a cycle */
    unsigned fitted;    /* of the 8155s */
};

void kit_open(struct kit *kit);
void kit_reset(struct kit *kit);

/* The 8155 at this port, brought up to the processor's time; or NULL. */
struct i8155 *kit_chip(struct kit *kit, struct i8085 *cpu, uint8_t port);

/* Passes on the keypad's and the timer's interrupts. Returns the cycle of the next one. */
int64_t kit_advance(struct kit *kit, struct i8085 *cpu);

/* A key of the keypad, by its label. */
bool kit_press(struct kit *kit, const char *label, struct error *error);
bool kit_set_inputs(struct kit *kit, const char *port, const char *levels, struct error *error);

void kit_show(const struct kit *kit, int64_t cycles, struct front_panel *front);
void kit_print_display(const struct front_panel *front, struct buffer *output);
void kit_print_ports(const struct front_panel *front, struct buffer *output);

#endif
