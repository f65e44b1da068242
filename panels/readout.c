#include "panels/readout.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/mem.h"

#define TECMAR_ROWS 6
#define LABEL_WIDTH 9
#define NARROWEST_BOX 34

const char *readout_unit(void)
{
    return lengths_unit_name(lengths_shown());
}

/* What is shown was true when the machine last answered, and may be no longer. */
static bool is_stale(const struct session *session)
{
    return session_driver(session)->state.stale;
}

static bool is_live(const struct session *session)
{
    return session_ready(session) && !is_stale(session);
}

static enum style format(const struct session *session, int axis, int decimals, double value,
                         char *text, size_t size)
{
    enum certainty certainty = session_certainty(session, axis);

    if (certainty == POSITION_UNKNOWN)
        snprintf(text, size, "?");
    else
        snprintf(text, size, "%s%.*f%s", certainty == POSITION_ESTIMATED ? "~" : "", decimals,
                 value, is_stale(session) ? "?" : "");
    return certainty == POSITION_REPORTED && !is_stale(session) ? STYLE_VALUE : STYLE_WARNING;
}

static enum style format_length(const struct session *session, int axis, int64_t steps, char *text,
                                size_t size)
{
    bool inch = lengths_shown() == UNIT_INCH;
    double mm = (double)steps / session_driver(session)->setup[axis].steps_per_mm;

    return format(session, axis, inch ? 4 : 3, inch ? mm / MM_PER_INCH : mm, text, size);
}

enum style readout_length(const struct session *session, int axis, char *text, size_t size)
{
    return format_length(session, axis, session_position(session, axis), text, size);
}

enum style readout_machine_length(const struct session *session, int axis, char *text, size_t size)
{
    return format_length(session, axis, session_driver(session)->state.axes[axis].position, text,
                         size);
}

enum style readout_steps(const struct session *session, int axis, char *text, size_t size)
{
    return format(session, axis, 0, (double)session_position(session, axis), text, size);
}

static bool is_in(const struct field *field, int axis, enum field_group group)
{
    return field->axis == axis &&
           (field->group == FIELD_HEX_REGISTER ? FIELD_REGISTER : field->group) == group;
}

/* Marks it as hex, and adds the decimal number where there is room. */
static void draw_hex_note(const char *digits, struct rect area, int row, int column)
{
    char *end, decimal[32];
    unsigned long number = strtoul(digits, &end, 16);

    if (*end || !*digits)
        return;
    column = draw_text(area, row, column, STYLE_LABEL, "h");
    if (column + snprintf(decimal, sizeof decimal, " = %lu", number) < area.width && number > 9)
        draw_text(area, row, column, STYLE_PLAIN, "%s", decimal);
}

/* What a machine last said is not shown as if it still held. */
static void draw_value(const struct session *session, size_t index, struct rect area, int row,
                       bool right)
{
    const struct field_value *value = &session_driver(session)->state.fields[index];
    bool known = is_live(session);
    enum style style = !known             ? STYLE_FAINT
                       : value->estimated ? STYLE_WARNING
                       : value->active    ? STYLE_GOOD
                                          : STYLE_VALUE;
    const char *mark = known && value->estimated && *value->text ? "~" : "";

    if (right) {
        draw_right(area, row, style, "%s%s", mark, known ? value->text : "?");
        return;
    }

    int column = draw_text(area, row, 0, style, "%s%s", mark, known ? value->text : "?");
    if (known && session_protocol(session)->fields[index].group == FIELD_HEX_REGISTER)
        draw_hex_note(value->text, area, row, column);
}

/* Draws the fields of one group down a column, and returns how many there are. */
static int draw_group(const struct session *session, struct rect area, int axis,
                      enum field_group group)
{
    const struct field *fields = session_protocol(session)->fields;
    int rows = 0, widest = 0;

    for (size_t i = 0; fields && fields[i].label; i++)
        if (is_in(&fields[i], axis, group))
            widest = MAX_OF(widest, draw_width(fields[i].label));

    struct rect labels = cut_left(&area, widest + 1);
    for (size_t i = 0; fields && fields[i].label; i++) {
        if (!is_in(&fields[i], axis, group))
            continue;
        draw_text(labels, rows, 0, STYLE_LABEL, "%s", fields[i].label);
        draw_value(session, i, area, rows++, false);
    }
    return rows;
}

static int count_group(const struct session *session, int axis, enum field_group group)
{
    return draw_group(session, (struct rect){0}, axis, group);
}

/* The width of the register column: what its longest row needs, or half. */
static int register_width(const struct session *session, int axis, int width)
{
    const struct field *fields = session_protocol(session)->fields;
    int label = 0, value = 4;

    for (size_t i = 0; fields && fields[i].label; i++) {
        if (!is_in(&fields[i], axis, FIELD_REGISTER))
            continue;
        label = MAX_OF(label, draw_width(fields[i].label));
        value = MAX_OF(value, draw_width(session_driver(session)->state.fields[i].text));
    }
    if (!label)
        return 0;
    return axis == NO_AXIS ? label + value + 4 : MAX_OF(width / 2 + 1, label + value + 3);
}

/* Registers on the left and status on the right, each named in the top of the box. */
static struct rect draw_columns(const struct session *session, struct rect area, int axis,
                                const char *name)
{
    bool selected = axis == session_axis(session);
    char title[40];

    snprintf(title, sizeof title, "%s%s", name,
             count_group(session, axis, FIELD_REGISTER) ? "Registers" : "Status");
    struct rect inside = draw_box(area, title, selected), status = inside;
    struct rect registers = cut_left(&status, register_width(session, axis, inside.width));
    if (registers.width && count_group(session, axis, FIELD_STATUS) &&
        registers.width >= draw_width(title) + 2)
        draw_text((struct rect){area.top, status.left - 1, 1, status.width}, 0, 0,
                  selected ? STYLE_TITLE : STYLE_PLAIN, " Status ");
    draw_group(session, registers, axis, FIELD_REGISTER);
    draw_group(session, status, axis, FIELD_STATUS);
    return inside;
}

/* On the lower edge of the box. */
static void draw_inputs(const struct session *session, struct rect area, int axis)
{
    const struct field *fields = session_protocol(session)->fields;
    struct rect edge = rect_row(area, area.height - 1);

    cut_left(&edge, 1);
    cut_right(&edge, 1);
    for (size_t i = 0; area.height > 2 && fields && fields[i].label; i++) {
        if (fields[i].axis != axis || fields[i].group != FIELD_INPUT)
            continue;
        int width =
            is_live(session) ? draw_width(session_driver(session)->state.fields[i].text) : 1;
        cut_left(&edge, draw_text(edge, 0, 0, STYLE_LABEL, " %s %*s ", fields[i].label, width, "") -
                            width - 1);
        draw_value(session, i, cut_left(&edge, width), 0, false);
    }
}

void readout_draw_axis(const struct session *session, struct rect area, int axis)
{
    const struct axis_state *state = &session_driver(session)->state.axes[axis];
    char name[] = {(char)toupper(session_protocol(session)->axes[axis]), ' ', 0}, text[32];
    struct rect inside = draw_columns(session, area, axis, name);
    enum style style = readout_length(session, axis, text, sizeof text);
    const char *mark = session_certainty(session, axis) == POSITION_ESTIMATED ? "~" : "";

    draw_inputs(session, area, axis);

    int column = draw_text(inside, TECMAR_ROWS, 0,
                           state->moving && style == STYLE_VALUE ? STYLE_GOOD : style, "%s", text);
    draw_text(inside, TECMAR_ROWS, column + 1, STYLE_LABEL, "%s", readout_unit());
    if (!is_live(session))
        return;
    draw_text(inside, TECMAR_ROWS - 1, 0, style, "%s%s", mark, state->readout);
    cut_left(&inside, register_width(session, axis, inside.width));
    mark = state->rate_estimated ? "~" : mark;
    column = draw_text(inside, TECMAR_ROWS, 0, *mark ? STYLE_WARNING : STYLE_VALUE, "%s%.0f", mark,
                       state->rate);
    draw_text(inside, TECMAR_ROWS, column + 1, STYLE_LABEL, "steps/s");
}

static bool is_in_table(const struct field *field)
{
    return field->axis != NO_AXIS && field->group != FIELD_PRINTED;
}

/* The row of the position table for a field: fields of one label share a row. */
static int table_row(const struct field *fields, size_t index)
{
    int row = 0;

    for (size_t i = 0; fields[i].label && strcmp(fields[i].label, fields[index].label) != 0; i++) {
        size_t first = 0;
        while (strcmp(fields[first].label, fields[i].label) != 0)
            first++;
        row += first == i && is_in_table(&fields[i]);
    }
    return row;
}

/* Such a controller works in lengths, so its table has the machine position, and no steps. */
static bool has_offsets(const struct session *session)
{
    return session_protocol(session)->abilities & CAN_STREAM;
}

static bool has_rates(const struct session *session)
{
    return session_driver(session)->state.axes[0].rate > 0 && !has_offsets(session);
}

static int table_height(const struct session *session)
{
    const struct field *fields = session_protocol(session)->fields;
    int rows = 0;

    for (size_t i = 0; fields && fields[i].label; i++)
        if (is_in_table(&fields[i]))
            rows = MAX_OF(rows, table_row(fields, i) + 1);
    return 2 + has_rates(session) + rows;
}

static void draw_table_column(const struct session *session, struct rect labels, struct rect area,
                              int axis)
{
    const struct field *fields = session_protocol(session)->fields;
    const struct axis_state *state = &session_driver(session)->state.axes[axis];
    int first = 2 + has_rates(session);
    char text[32];

    draw_right((struct rect){area.top - 1, area.left, area.height > 0, area.width + 1}, 0,
               STYLE_TITLE, " %c ", toupper(session_protocol(session)->axes[axis]));
    enum style style = readout_length(session, axis, text, sizeof text);
    draw_right(area, 0, state->moving && style == STYLE_VALUE ? STYLE_GOOD : style, "%s", text);
    style = (has_offsets(session) ? readout_machine_length : readout_steps)(session, axis, text,
                                                                            sizeof text);
    draw_right(area, 1, style == STYLE_VALUE ? STYLE_PLAIN : style, "%s", text);
    if (has_rates(session))
        draw_right(area, 2, STYLE_PLAIN, "%.*f", state->rate < 10 ? 1 : 0, state->rate);
    for (size_t i = 0; fields && fields[i].label; i++) {
        if (fields[i].axis != axis || !is_in_table(&fields[i]))
            continue;
        draw_text(labels, first + table_row(fields, i), 0, STYLE_LABEL, "%s", fields[i].label);
        draw_value(session, i, area, first + table_row(fields, i), true);
    }
}

/* The axes of one controller, side by side. */
static void draw_table(const struct session *session, struct rect area)
{
    struct rect inside = draw_box(area, "Position", true), labels = cut_left(&inside, LABEL_WIDTH);
    int count = protocol_axis_count(session_protocol(session)),
        width = MIN_OF(inside.width / count, 16);

    draw_text(labels, 0, 0, STYLE_LABEL, "%s%s", has_offsets(session) ? "work " : "",
              readout_unit());
    draw_text(labels, 1, 0, STYLE_LABEL, has_offsets(session) ? "machine" : "steps");
    if (has_rates(session))
        draw_text(labels, 2, 0, STYLE_LABEL, "steps/s");
    for (int axis = 0; axis < count; axis++)
        draw_table_column(session, labels, cut_left(&inside, width), axis);
}

static bool is_by_axis(const struct session *session)
{
    return session_protocol(session)->abilities & AXES_SEPARATE ||
           !session_protocol(session)->axes[1];
}

int readout_height(const struct session *session)
{
    int registers = count_group(session, NO_AXIS, FIELD_REGISTER);
    int status = count_group(session, NO_AXIS, FIELD_STATUS), table = table_height(session);

    return 2 + (is_by_axis(session) ? TECMAR_ROWS + 1 : MAX_OF(MAX_OF(registers, status), table));
}

void readout_draw(const struct session *session, struct rect area)
{
    int count = protocol_axis_count(session_protocol(session));
    bool has_own = count_group(session, NO_AXIS, FIELD_REGISTER) ||
                   count_group(session, NO_AXIS, FIELD_STATUS);

    if (area.width < 2 * NARROWEST_BOX && is_by_axis(session)) {
        readout_draw_axis(session, area, session_axis(session));
        return;
    }
    if (has_own && area.width >= 2 * NARROWEST_BOX)
        draw_columns(session, cut_right(&area, area.width / 2), NO_AXIS, "");
    for (int axis = 0; axis < count && is_by_axis(session); axis++)
        readout_draw_axis(session, cut_left(&area, area.width / (count - axis)), axis);
    if (!is_by_axis(session))
        draw_table(session, area);
}
