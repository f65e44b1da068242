#include "panels/readout.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"

#define TECMAR_ROWS 6
#define LABEL_WIDTH 9
#define NARROWEST_BOX 34

const char *readout_unit(const struct console *console)
{
    return console->unit == UNIT_INCH ? "in" : "mm";
}

static enum style format(const struct console *console, int axis, int decimals, double value,
                         char *text, size_t size)
{
    enum certainty certainty = console_certainty(console, axis);

    if (certainty == POSITION_UNKNOWN)
        snprintf(text, size, "?");
    else
        snprintf(text, size, "%s%.*f", certainty == POSITION_ESTIMATED ? "~" : "", decimals, value);
    return certainty == POSITION_REPORTED ? STYLE_VALUE : STYLE_WARNING;
}

enum style readout_length(const struct console *console, int axis, char *text, size_t size)
{
    bool inch = console->unit == UNIT_INCH;
    double mm =
        (double)console_position(console, axis) / console_driver(console)->setup[axis].steps_per_mm;

    return format(console, axis, inch ? 4 : 3, inch ? mm / MM_PER_INCH : mm, text, size);
}

static enum style readout_steps(const struct console *console, int axis, char *text, size_t size)
{
    return format(console, axis, 0, (double)console_position(console, axis), text, size);
}

/* What a machine last said is not shown as if it still held. */
static void draw_value(const struct console *console, size_t index, struct rect area, int row,
                       bool right)
{
    const struct field_value *value = &console_driver(console)->state.fields[index];
    bool known = console_ready(console);
    enum style style = !known             ? STYLE_FAINT
                       : value->estimated ? STYLE_WARNING
                       : value->active    ? STYLE_GOOD
                                          : STYLE_VALUE;
    const char *mark = known && value->estimated && *value->text ? "~" : "";

    if (right)
        draw_right(area, row, style, "%s%s", mark, known ? value->text : "?");
    else
        draw_text(area, row, 0, style, "%s%s", mark, known ? value->text : "?");
}

/* Draws the fields of one group down a column, and returns how many there are. */
static int draw_group(const struct console *console, struct rect area, int axis,
                      enum field_group group)
{
    const struct field *fields = console->machine.protocol->fields;
    int rows = 0, widest = 0;

    for (size_t i = 0; fields && fields[i].label; i++)
        if (fields[i].axis == axis && fields[i].group == group)
            widest = MAX_OF(widest, draw_width(fields[i].label));

    struct rect labels = cut_left(&area, widest + 1);
    for (size_t i = 0; fields && fields[i].label; i++) {
        if (fields[i].axis != axis || fields[i].group != group)
            continue;
        draw_text(labels, rows, 0, STYLE_LABEL, "%s", fields[i].label);
        draw_value(console, i, area, rows++, false);
    }
    return rows;
}

static int count_group(const struct console *console, int axis, enum field_group group)
{
    return draw_group(console, (struct rect){0}, axis, group);
}

/* The width of the register column: what its longest row needs, or half. */
static int register_width(const struct console *console, int axis, int width)
{
    const struct field *fields = console->machine.protocol->fields;
    int label = 0, value = 4;

    for (size_t i = 0; fields && fields[i].label; i++) {
        if (fields[i].axis != axis || fields[i].group != FIELD_REGISTER)
            continue;
        label = MAX_OF(label, draw_width(fields[i].label));
        value = MAX_OF(value, draw_width(console_driver(console)->state.fields[i].text));
    }
    if (!label)
        return 0;
    return axis == NO_AXIS ? label + value + 4 : MAX_OF(width / 2 + 1, label + value + 3);
}

/* Registers on the left and status on the right, each named in the top of the box. */
static struct rect draw_columns(const struct console *console, struct rect area, int axis,
                                const char *name)
{
    bool selected = axis == console->axis;
    char title[40];

    snprintf(title, sizeof title, "%s%s", name,
             count_group(console, axis, FIELD_REGISTER) ? "Registers" : "Status");
    struct rect inside = draw_box(area, title, selected), status = inside;
    struct rect registers = cut_left(&status, register_width(console, axis, inside.width));
    if (registers.width && count_group(console, axis, FIELD_STATUS) &&
        registers.width >= draw_width(title) + 2)
        draw_text((struct rect){area.top, status.left - 1, 1, status.width}, 0, 0,
                  selected ? STYLE_TITLE : STYLE_PLAIN, " Status ");
    draw_group(console, registers, axis, FIELD_REGISTER);
    draw_group(console, status, axis, FIELD_STATUS);
    return inside;
}

/* An axis that is a controller of its own, laid out as on the Tecmar panel. */
static void draw_axis_box(const struct console *console, struct rect area, int axis)
{
    const struct axis_state *state = &console_driver(console)->state.axes[axis];
    char name[] = {(char)toupper(console->machine.protocol->axes[axis]), ' ', 0}, text[32];
    struct rect inside = draw_columns(console, area, axis, name);
    enum style style = readout_length(console, axis, text, sizeof text);
    const char *mark = console_certainty(console, axis) == POSITION_ESTIMATED ? "~" : "";

    int column =
        draw_text(inside, TECMAR_ROWS, 0, state->moving && !*mark ? STYLE_GOOD : style, "%s", text);
    draw_text(inside, TECMAR_ROWS, column + 1, STYLE_LABEL, "%s", readout_unit(console));
    if (!console_ready(console))
        return;
    draw_text(inside, TECMAR_ROWS - 1, 0, style, "%s%s", mark, state->readout);
    cut_left(&inside, register_width(console, axis, inside.width));
    column = draw_text(inside, TECMAR_ROWS, 0, *mark ? STYLE_WARNING : STYLE_VALUE, "%s%.0f", mark,
                       state->rate);
    draw_text(inside, TECMAR_ROWS, column + 1, STYLE_LABEL, "steps/s");
}

/* The row of the position table for a field: fields of one label share a row. */
static int table_row(const struct field *fields, size_t index)
{
    int row = 0;

    for (size_t i = 0; fields[i].label && strcmp(fields[i].label, fields[index].label) != 0; i++) {
        size_t first = 0;
        while (strcmp(fields[first].label, fields[i].label) != 0)
            first++;
        row += first == i && fields[i].axis != NO_AXIS;
    }
    return row;
}

static bool has_rates(const struct console *console)
{
    return console_driver(console)->state.axes[0].rate > 0;
}

static int table_height(const struct console *console)
{
    const struct field *fields = console->machine.protocol->fields;
    int rows = 0;

    for (size_t i = 0; fields && fields[i].label; i++)
        if (fields[i].axis != NO_AXIS)
            rows = MAX_OF(rows, table_row(fields, i) + 1);
    return 2 + has_rates(console) + rows;
}

static void draw_table_column(const struct console *console, struct rect labels, struct rect area,
                              int axis)
{
    const struct field *fields = console->machine.protocol->fields;
    const struct axis_state *state = &console_driver(console)->state.axes[axis];
    int first = 2 + has_rates(console);
    char text[32];

    draw_right((struct rect){area.top - 1, area.left, area.height > 0, area.width + 1}, 0,
               STYLE_TITLE, " %c ", toupper(console->machine.protocol->axes[axis]));
    enum style style = readout_length(console, axis, text, sizeof text);
    draw_right(area, 0, state->moving && style == STYLE_VALUE ? STYLE_GOOD : style, "%s", text);
    style = readout_steps(console, axis, text, sizeof text);
    draw_right(area, 1, style == STYLE_VALUE ? STYLE_PLAIN : style, "%s", text);
    if (has_rates(console))
        draw_right(area, 2, STYLE_PLAIN, "%.*f", state->rate < 10 ? 1 : 0, state->rate);
    for (size_t i = 0; fields && fields[i].label; i++) {
        if (fields[i].axis != axis)
            continue;
        draw_text(labels, first + table_row(fields, i), 0, STYLE_LABEL, "%s", fields[i].label);
        draw_value(console, i, area, first + table_row(fields, i), true);
    }
}

/* The axes of one controller, side by side. */
static void draw_table(const struct console *console, struct rect area)
{
    struct rect inside = draw_box(area, "Position", true), labels = cut_left(&inside, LABEL_WIDTH);
    int count = protocol_axis_count(console->machine.protocol),
        width = MIN_OF(inside.width / count, 16);

    draw_text(labels, 0, 0, STYLE_LABEL, "%s", readout_unit(console));
    draw_text(labels, 1, 0, STYLE_LABEL, "steps");
    if (has_rates(console))
        draw_text(labels, 2, 0, STYLE_LABEL, "steps/s");
    for (int axis = 0; axis < count; axis++)
        draw_table_column(console, labels, cut_left(&inside, width), axis);
}

static bool is_by_axis(const struct console *console)
{
    return console->machine.protocol->abilities & AXES_SEPARATE ||
           !console->machine.protocol->axes[1];
}

int readout_height(const struct console *console)
{
    int registers = count_group(console, NO_AXIS, FIELD_REGISTER);
    int status = count_group(console, NO_AXIS, FIELD_STATUS), table = table_height(console);

    return 2 + (is_by_axis(console) ? TECMAR_ROWS + 1 : MAX_OF(MAX_OF(registers, status), table));
}

void readout_draw(const struct console *console, struct rect area)
{
    int count = protocol_axis_count(console->machine.protocol);
    bool has_own = count_group(console, NO_AXIS, FIELD_REGISTER) ||
                   count_group(console, NO_AXIS, FIELD_STATUS);

    if (area.width < 2 * NARROWEST_BOX && is_by_axis(console)) {
        draw_axis_box(console, area, console->axis);
        return;
    }
    if (has_own && area.width >= 2 * NARROWEST_BOX)
        draw_columns(console, cut_right(&area, area.width / 2), NO_AXIS, "");
    for (int axis = 0; axis < count && is_by_axis(console); axis++)
        draw_axis_box(console, cut_left(&area, area.width / (count - axis)), axis);
    if (!is_by_axis(console))
        draw_table(console, area);
}
