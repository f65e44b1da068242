/* What the panel shows of the controller. */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"
#include "protocols/grbl/words.h"

enum {
    SHOW_WORK,                            /* for each axis */
    SHOW_MACHINE = SHOW_WORK + GRBL_AXES, /* likewise */
    SHOW_STATE = SHOW_MACHINE + GRBL_AXES,
    SHOW_FEED,
    SHOW_SPINDLE,
    SHOW_OVERRIDES,
    SHOW_INPUTS,
    SHOW_MODES,
};

const struct field grbl_fields[] = {
    [SHOW_WORK] = {"Work mm", FIELD_REGISTER, 0},
    {"Work mm", FIELD_REGISTER, 1},
    {"Work mm", FIELD_REGISTER, 2},
    [SHOW_MACHINE] = {"Mach. mm", FIELD_REGISTER, 0},
    {"Mach. mm", FIELD_REGISTER, 1},
    {"Mach. mm", FIELD_REGISTER, 2},
    [SHOW_STATE] = {"State", FIELD_STATUS, NO_AXIS},
    [SHOW_FEED] = {"Feed", FIELD_STATUS, NO_AXIS},
    [SHOW_SPINDLE] = {"Spindle", FIELD_STATUS, NO_AXIS},
    [SHOW_OVERRIDES] = {"Overrides", FIELD_STATUS, NO_AXIS},
    [SHOW_INPUTS] = {"Inputs", FIELD_STATUS, NO_AXIS},
    [SHOW_MODES] = {"Modes", FIELD_STATUS, NO_AXIS},
    {0},
};

const struct pin grbl_pins[] = {
    {.name = "X limit"},
    {.name = "Y limit"},
    {.name = "Z limit"},
    [GRBL_PIN_PROBE] = {.name = "Probe"},
    [GRBL_PIN_DOOR] = {.name = "Door"},
    [GRBL_PIN_RESET] = {.name = "Reset"},
    [GRBL_PIN_HOLD] = {.name = "Hold"},
    [GRBL_PIN_START] = {.name = "Start"},
    [PIN_SPINDLE] = {"Spindle", .output = true, .settable = true},
    [PIN_COOLANT] = {"Coolant", .output = true, .settable = true},
    {0},
};

const struct view grbl_views[] = {
    {"Settings", {"No.", "Value", "Meaning"}, NO_AXIS},
    {0},
};

bool grbl_view_row(const struct driver *driver, int view, size_t index, struct view_row *row)
{
    const struct facts *facts = &((const struct grbl *)driver)->facts;

    for (int number = 0; number < GRBL_SETTINGS && view == 0; number++) {
        if (!facts->has_setting[number] || index--)
            continue;
        *row = (struct view_row){0};
        snprintf(row->cells[0], sizeof row->cells[0], "$%d", number);
        snprintf(row->cells[1], sizeof row->cells[1], "%.10g", facts->settings[number]);
        text_copy(row->cells[2], sizeof row->cells[2], grbl_setting_words(number));
        snprintf(row->edit, sizeof row->edit, "$%d=%.10g", number, facts->settings[number]);
        return true;
    }
    return false;
}

static void show_axis(struct grbl *grbl, int axis)
{
    struct driver *driver = &grbl->base;
    struct axis_state *state = &driver->state.axes[axis];
    double work = ((double)state->position - state->origin) / driver->setup[axis].steps_per_mm;

    if (state->certainty == POSITION_UNKNOWN)
        driver_set_field(driver, SHOW_WORK + (size_t)axis, false, "unknown");
    else
        driver_set_field(driver, SHOW_WORK + (size_t)axis, state->moving, "%.3f", work);
    driver_set_field(driver, SHOW_MACHINE + (size_t)axis, state->moving, "%.3f",
                     grbl_mm(grbl, axis, state->position));
}

static void show_state(struct grbl *grbl)
{
    static const char *const alarms[] = {
        [GRBL_HARD_LIMIT] = "hard limit",      [GRBL_SOFT_LIMIT] = "soft limit",
        [GRBL_RESET_IN_MOTION] = "cut short",  [GRBL_PROBE_TRIPPED] = "probe closed",
        [GRBL_PROBE_MISSED] = "probe missed",  [GRBL_HOMING_RESET] = "homing reset",
        [GRBL_HOMING_DOOR] = "door, homing",   [GRBL_SWITCH_STUCK] = "switch stuck",
        [GRBL_SWITCH_NOT_FOUND] = "no switch", [GRBL_SECOND_SWITCH_NOT_FOUND] = "no switch",
    };
    enum grbl_state state = grbl->homing ? GRBL_HOMING : grbl->status.state;
    const char *detail = grbl_suspended(grbl) && grbl_status_moves(&grbl->status) ? "slowing" : "";

    if (state == GRBL_ALARM)
        detail =
            grbl->alarm && (size_t)grbl->alarm < COUNT_OF(alarms) ? alarms[grbl->alarm] : "locked";
    driver_set_field(&grbl->base, SHOW_STATE, state != GRBL_IDLE, "%s%s%s", grbl_state_name(state),
                     *detail ? ": " : "", detail);
}

static void show_inputs(struct grbl *grbl)
{
    char letters[2 * GRBL_INPUTS + 1] = "";

    for (size_t pin = 0, length = 0; pin < GRBL_INPUTS; pin++)
        if (grbl->status.inputs >> pin & 1)
            length += (size_t)snprintf(letters + length, sizeof letters - length, "%s%c",
                                       length ? " " : "", GRBL_INPUT_LETTERS[pin]);
    driver_set_field(&grbl->base, SHOW_INPUTS, *letters, "%s", *letters ? letters : "none");
}

static void show_identity(struct grbl *grbl)
{
    char *identity = grbl->base.state.identity;
    size_t size = sizeof grbl->base.state.identity;
    bool hal = strstr(grbl->banner, "HAL");

    if (*grbl->facts.version)
        snprintf(identity, size, "%s %s", hal ? "GrblHAL" : "Grbl", grbl->facts.version);
    else
        text_copy(identity, size, *grbl->banner ? grbl->banner : "Grbl");
}

void grbl_show(struct grbl *grbl)
{
    struct driver *driver = &grbl->base;
    const struct grbl_status *status = &grbl->status;
    const struct grbl_modes *modes = &grbl->course.modes;
    const int *percent = status->overrides;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        show_axis(grbl, axis);
    show_state(grbl);
    show_inputs(grbl);
    show_identity(grbl);
    driver_set_field(driver, SHOW_FEED, status->feed > 0, "%.0f mm/min",
                     grbl_reported_mm(grbl, status->feed));
    if (driver->state.tool)
        driver_set_field(driver, SHOW_SPINDLE, true, "on, S%.0f", status->rpm);
    else
        driver_set_field(driver, SHOW_SPINDLE, false, "off");
    driver_set_field(driver, SHOW_OVERRIDES,
                     percent[0] != 100 || percent[1] != 100 || percent[2] != 100, "F%d R%d S%d %%",
                     percent[0], percent[1], percent[2]);
    driver_set_field(driver, SHOW_MODES, false, "G%d G%d G%d", modes->system / 10,
                     modes->units / 10, modes->distance / 10);
    driver->state.pins = status->inputs | (unsigned)driver->state.tool << PIN_SPINDLE |
                         (unsigned)modes->coolant << PIN_COOLANT;
    driver->state.pins_known = (1U << PINS) - 1;
}
