/* What the two drivers share: their knowledge of a chip, the rules, and what the panel shows. */
#ifndef PROTOCOLS_CY525_COMMON_H
#define PROTOCOLS_CY525_COMMON_H

#include "protocols/common/module.h"
#include "protocols/cy525/forecast.h"
#include "protocols/cy525/pins.h"
#include "protocols/workbench.h"

struct cy_memory {
    struct cy_registers registers;
    struct cy_registers guess; /* of what a running program has made of them */
    bool has_guess;
    bool unread; /* the registers are a guess */
    unsigned pins;
    bool faulty; /* it does not work, whatever its pins say */
    struct cy_listing program;
    bool entering;  /* between E and Q */
    bool halt_mode; /* H was typed, and goes to the chip with the next move */
};

/* The first member of both drivers. */
struct cy_driver {
    struct driver driver;
    struct cy_memory chips[CY_CHIPS];
    double slowness; /* against an 11 MHz crystal */
    char lift;       /* the command that lifts the drill on x, or 0 */
};

/* The chip runs its program by itself. */
static inline bool cy_runs(const struct cy_driver *cy, int axis)
{
    return cy->chips[axis].pins && !(cy->chips[axis].pins & CY_NOT_RUN);
}

static inline struct cy_state cy_state_now(const struct cy_driver *cy, int axis)
{
    const struct axis_state *state = &cy->driver.state.axes[axis];
    const struct cy_memory *chip = &cy->chips[axis];

    return (struct cy_state){.registers = chip->registers,
                             .clockwise = chip->unread || chip->pins & CY_CLOCKWISE,
                             .halt_mode = chip->halt_mode,
                             .position = state->position,
                             .reading = (int64_t)state->position - state->origin};
}

/* ---- rules.c ---- */

// clang-format off
#define CY_SETTINGS \
    {"*.steps_per_mm", SETTING_NUMBER, .preset = "100"}, \
    {"*.first_rate", SETTING_INTEGER, "3", 0, 127, .help = "F, set on connecting"}, \
    {"*.rate", SETTING_INTEGER, "10", 0, 127, .help = "R, set on connecting"}, \
    {"*.slope", SETTING_INTEGER, "1", 1, 255, .help = "S, set on connecting; 255 is steepest"}, \
    {"*.divisor", SETTING_INTEGER, "1", 1, 255, .help = "Z, set on connecting"}, \
    {"*.nsteps", SETTING_INTEGER, "1", 0, 65535, .help = "N, set on connecting"}, \
    {"*.motor_torque", SETTING_NUMBER, "44", 0.1, 1e4, .help = "simulator: at rest, in N cm"}, \
    {"*.motor_inertia", SETTING_NUMBER, "100", 1, 1e6, .help = "simulator: with the load, in g cm2"}, \
    {"*.motor_speed", SETTING_NUMBER, NULL, 500, 1e6, \
     .help = "simulator: steps a second by which the torque has fallen to 0"}, \
    {"chip.crystal", SETTING_NUMBER, "11", 3.5, 11, .help = "the chip's clock, in MHz"}
// clang-format on

bool cy_driver_open(struct cy_driver *cy, struct error *error);

/* Takes the machine file's registers: all, or only those that it gives. */
void cy_load_registers(struct cy_driver *cy, int axis, bool all);

/* The axis that a word names, or NO_AXIS. */
int cy_axis_named(const struct protocol *protocol, const char *word);

/* The highest R within the axis's top speed, and within `mm_a_second` unless that is 0. */
int cy_rate_ceiling(const struct cy_driver *cy, int axis, double mm_a_second);

/* The longest that a ramp may stay at one rate, and the highest F, whatever the program sets. */
double cy_longest_dwell(const struct cy_driver *cy, int axis, int *first);

/* The reading that agrees with the chip's register, and is nearest to the one expected. */
int32_t cy_nearest_reading(uint16_t chip_register, int64_t expected);

/* What holds for an instruction wherever it stands. */
bool cy_check_instruction(const struct cy_driver *cy, int axis,
                          const struct cy_instruction *instruction, struct error *error);

/* Lines and downloads, as far as that does not depend on what is queued before them. */
bool cy_check_request(const struct driver *driver, const struct request *request,
                      struct error *error);

bool cy_check_reach(const struct cy_driver *cy, int axis, const struct cy_forecast *forecast,
                    struct error *error);

/* A line for a chip that is not in entry mode: resolves its label, and foresees its motion. */
bool cy_plan_command(const struct cy_driver *cy, int axis, struct cy_instruction *instruction,
                     struct cy_forecast *forecast, struct error *error);

/* Says so if a P will go the long way round, or a program's H will have no effect. */
void cy_warn(struct cy_driver *cy, int axis, const struct cy_instruction *instruction,
             const struct cy_forecast *forecast);

/* A line in entry mode, and the Q that ends it. Both fail the queue if they refuse. */
bool cy_enter(struct cy_driver *cy, int axis, const struct cy_instruction *instruction);
bool cy_quit_entry(struct cy_driver *cy, int axis);

/* After a stop. What was typed is kept if it is a whole program. */
void cy_abandon_entry(struct cy_driver *cy, int axis);

/* ---- patch.c ---- */

#define CY_PATCH_ACTION                                                                            \
    {                                                                                              \
        "patch", "[AXIS] BYTE [COMMAND [/ COMMAND]...]",                                           \
            "replace the command at this byte of the program, or remove it"                        \
    }

/* Gives the axis that the action names, and its program as it is to be. */
bool cy_read_patch(const struct cy_driver *cy, const struct request *request, int *axis,
                   struct cy_listing *program, struct error *error);

/* ---- charts.c and rom.c, for struct workbench_type ---- */

bool cy_chart_program(const struct driver *driver, int axis, const struct program *program,
                      struct chart *chart, struct error *error);
bool cy_chart_ramp(const struct driver *driver, int axis, int count, char **words,
                   struct chart *chart, struct error *error);
bool cy_make_rom(const struct driver *driver, int axis, const struct program *program,
                 struct buffer *image, struct error *error);

/* ---- assembler.c ---- */

extern const struct program_store cy_store;

/* ---- display.c ---- */

/* For both chips, and for x alone. */
extern const struct field cy_fields[], cy_fields_x[];
extern const struct pin cy_pins[], cy_pins_x[];
extern const struct view cy_views[], cy_views_x[];

/* `closed` is NULL where the link has no limit inputs. */
void cy_show_inputs(struct cy_driver *cy, int axis, const unsigned *closed);

/* Fills the fields, pins, prompt, readout and rate from the memory and the position. */
void cy_show(struct cy_driver *cy, int axis);
bool cy_view_row(const struct driver *driver, int view, size_t index, struct view_row *row);

#endif
