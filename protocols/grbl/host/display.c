/* What the panel shows of the controller. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/lengths.h"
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
    [SHOW_WORK] = {"Work mm", FIELD_PRINTED, 0},
    {"Work mm", FIELD_PRINTED, 1},
    {"Work mm", FIELD_PRINTED, 2},
    [SHOW_MACHINE] = {"Mach. mm", FIELD_PRINTED, 0},
    {"Mach. mm", FIELD_PRINTED, 1},
    {"Mach. mm", FIELD_PRINTED, 2},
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

enum { VIEW_SETTINGS, VIEW_OFFSETS };

const struct view grbl_views[] = {
    [VIEW_SETTINGS] = {"Settings", {"No.", "Value", "Meaning"}, NO_AXIS},
    [VIEW_OFFSETS] = {"Work offsets", {"", "       x        y", "       z"}, NO_AXIS},
    {0},
};

/* The work systems, each picked by its code, and then what is added to them. */
static bool offset_row(const struct driver *driver, size_t index, struct view_row *row)
{
    const struct work_offsets *offsets = &driver->state.offsets;
    size_t systems = (size_t)offsets->system_count;

    if (!systems || index >= systems + 2)
        return false;

    const double *mm = index < systems    ? offsets->systems[index]
                       : index == systems ? offsets->local
                                          : offsets->tool;
    *row = (struct view_row){.marked = index == (size_t)offsets->system};
    if (index < systems)
        snprintf(row->edit, sizeof row->edit, "G%g", grbl_system_code((int)index) / 10.0);
    text_copy(row->cells[0], sizeof row->cells[0],
              index < systems    ? row->edit
              : index == systems ? "G92"
                                 : "Tool");
    snprintf(row->cells[1], sizeof row->cells[1], "%8.12s %8.12s", SHOWN("%.3f", mm[0]),
             SHOWN("%.3f", mm[1]));
    snprintf(row->cells[2], sizeof row->cells[2], "%11.16s", SHOWN("%.3f mm", mm[2]));
    return true;
}

/* Soft limits come last, since they are refused until homing is on. */
void grbl_list_settings(const struct driver *driver, struct buffer *lines)
{
    const struct facts *facts = &((const struct grbl *)driver)->facts;

    for (int last = 0; last < 2; last++)
        for (const char *line = facts->listing; *line; line = strchr(line, '\n') + 1)
            if (text_starts_with(line, "$20=") == last)
                buffer_add(lines, line, strcspn(line, "\n") + 1);
    for (int i = 0; i < GRBL_STARTUP_LINES; i++)
        buffer_printf(lines, "$N%d=%s\n", i, facts->startup[i]);
}

bool grbl_view_row(const struct driver *driver, int view, size_t index, struct view_row *row)
{
    const struct facts *facts = &((const struct grbl *)driver)->facts;

    if (view == VIEW_OFFSETS)
        return offset_row(driver, index, row);
    for (int number = 0; number < GRBL_SETTINGS && view == VIEW_SETTINGS; number++) {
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
    enum grbl_state state = grbl->homing ? GRBL_HOMING : grbl->status.state;
    const char *detail = grbl_suspended(grbl) && grbl_status_moves(&grbl->status) ? "slowing" : "";

    if (state == GRBL_ALARM)
        detail = grbl_family_alarm(grbl->facts.family, grbl->alarm)->brief;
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
    const char *name = grbl->facts.family->name, *named = strstr(grbl->facts.version, name);

    if (named)
        text_copy(identity, size, named);
    else if (*grbl->facts.version)
        snprintf(identity, size, "%s %s", name, grbl->facts.version);
    else
        text_copy(identity, size, *grbl->banner ? grbl->banner : name);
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
    driver_set_field(driver, SHOW_FEED, status->feed > 0, "%s",
                     lengths_speed(round(grbl_reported_mm(grbl, status->feed))).text);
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
