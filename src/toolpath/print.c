#include "toolpath/print.h"

#include <string.h>

#include "toolpath/words.h"

#define DECIMALS 4
#define SHORT_ARC_MM 0.001 /* once rounded, a shorter one might read as a whole circle */

struct printer {
    const struct toolpath *path;
    const char *axes;
    struct buffer *text;
    bool in_line; /* a word stands on the line already */
    int plane;
    float feed, speed;
    double zero[PATH_AXES];
};

static void add_word(struct printer *printer, char letter, double value, int decimals)
{
    char word[NUMBER_SIZE + 2] = {' ', letter};
    char *start = word + !printer->in_line, *end = number_write(word + 2, value, decimals, false);

    buffer_add(printer->text, start, (size_t)(end - start));
    printer->in_line = true;
}

static void add_code(struct printer *printer, char letter, int tenths)
{
    add_word(printer, letter, tenths / 10.0, 1);
}

static void end_line(struct printer *printer)
{
    if (printer->in_line)
        buffer_add_byte(printer->text, '\n');
    printer->in_line = false;
}

static void add_axes(struct printer *printer, unsigned axes, const double *point,
                     const double *zero)
{
    for (int axis = 0; axis < PATH_AXES; axis++)
        if (axes >> axis & 1)
            add_word(printer, (char)(printer->axes[axis] - 'x' + 'X'), point[axis] - zero[axis],
                     DECIMALS);
}

static void add_speed(struct printer *printer, const struct path_item *item)
{
    if (!item->on || item->speed == printer->speed)
        return;
    add_word(printer, 'S', item->speed, number_float_decimals(item->speed));
    printer->speed = item->speed;
}

static void add_feed(struct printer *printer, const struct path_item *item)
{
    double a_minute = (double)item->feed * SECONDS_A_MINUTE;

    if (item->feed <= 0 || item->feed == printer->feed)
        return;
    add_word(printer, 'F', a_minute, number_float_decimals(a_minute));
    printer->feed = item->feed;
}

static void set_plane(struct printer *printer, int plane)
{
    if (plane != printer->plane)
        add_code(printer, 'G', plane);
    printer->plane = plane;
    end_line(printer);
}

static void add_arc(struct printer *printer, const struct path_item *arc, const double *from)
{
    set_plane(printer, words_arc_plane(arc, printer->axes));
    add_code(printer, 'G', words_arc_motion(arc, printer->axes));
    add_axes(printer, arc->axes, arc->to, printer->zero);
    for (int i = 0; i < 2; i++)
        add_word(printer, (char)(printer->axes[arc->plane[i]] - 'x' + 'I'),
                 arc->centre[i] - from[arc->plane[i]], DECIMALS);
}

/* Only the machine knows where G28 or a probe has left it, so G91 stays G91 from there. */
static void add_move(struct printer *printer, const struct path_item *move, const double *from)
{
    static const double machine_zero[PATH_AXES];
    const struct path_probe *probe =
        move->kind == PATH_PROBE ? toolpath_probe(printer->path, move) : NULL;
    bool stored = move->kind == PATH_RAPID && move->stored, relative = move->relative || stored;

    if (move->relative && move->kind == PATH_RAPID && path_item_length(move, from) == 0)
        return;
    if (relative)
        add_code(printer, 'G', 910);
    if (stored) {
        add_word(printer, 'G', move->stored, 0);
        add_axes(printer, move->axes, from, from);
    } else if (move->kind == PATH_ARC && path_item_length(move, from) > SHORT_ARC_MM) {
        add_arc(printer, move, from);
    } else {
        if (move->from_machine)
            add_code(printer, 'G', 530);
        add_code(printer, 'G', probe ? words_probe(probe) : move->kind == PATH_RAPID ? 0 : 10);
        add_axes(printer, move->axes, probe ? probe->target : move->to,
                 move->from_machine ? machine_zero
                 : relative         ? from
                                    : printer->zero);
    }
    add_feed(printer, move);
    add_speed(printer, move);
    if (relative) {
        end_line(printer);
        add_code(printer, 'G', 900);
    }
}

/* A controller acts on some characters even within a comment, and takes only short lines. */
static void add_message(struct printer *printer, const char *message)
{
    if (!*message)
        return;
    buffer_add_text(printer->text, "(MSG, ");
    for (; *message; message++) {
        char c = (char)(*message == '(' ? '[' : *message == ')' ? ']' : *message);
        bool is_plain = c >= ' ' && c < '~' && c != '!' && c != '?';
        buffer_add_byte(printer->text, (uint8_t)(is_plain ? c : '_'));
    }
    buffer_add_text(printer->text, ")\n");
}

static void add_offset(struct printer *printer, const struct path_item *item)
{
    struct offset_words words = words_offset(printer->path, item);

    add_code(printer, 'G', words.code);
    if (words.form) {
        add_word(printer, 'L', words.form, 0);
        add_word(printer, 'P', words.system, 0);
    }
    add_axes(printer, words.axes, words.values, (double[PATH_AXES]){0});
    memcpy(printer->zero, toolpath_offset(printer->path, item)->zero, sizeof printer->zero);
}

static void add_item(struct printer *printer, const struct path_item *item, const double *from)
{
    switch (item->kind) {
    case PATH_DWELL:
        add_code(printer, 'G', 40);
        add_word(printer, 'P', item->seconds, DECIMALS);
        break;
    case PATH_TOOL:
        add_code(printer, 'M', words_spindle(item));
        add_speed(printer, item);
        break;
    case PATH_PAUSE:
        add_message(printer, toolpath_text(printer->path, item));
        add_word(printer, 'M', item->optional, 0);
        break;
    case PATH_CHANGE:
        add_message(printer, toolpath_text(printer->path, item));
        add_word(printer, 'T', item->tool, 0);
        add_word(printer, 'M', 6, 0);
        /* Where a sender passes over M6, the file's own M0 is all that stops it. */
        if (item->pauses) {
            end_line(printer);
            add_word(printer, 'M', 0, 0);
        }
        break;
    case PATH_COOLANT:
        add_word(printer, 'M', item->code, 0);
        break;
    case PATH_HOME:
        buffer_add_text(printer->text, "$H\n");
        break;
    case PATH_OFFSET:
        add_offset(printer, item);
        break;
    default:
        add_move(printer, item, from);
    }
    end_line(printer);
}

void toolpath_print(const struct toolpath *path, const char *axes, struct buffer *text)
{
    struct printer printer = {.path = path, .axes = axes, .text = text, .speed = PATH_NO_SPEED};

    buffer_add_text(text, "G21 G90 G94\n");
    set_plane(&printer, axes[1] == 'z' ? 180 : 170);
    for (size_t i = 0; i < path->count; i++) {
        const struct path_item *item = &path->items[i];
        /* Some controllers stop the spindle at M6, so a spindle that ran on is started again. */
        if (i > 0 && item[-1].kind == PATH_CHANGE && item[-1].on && item->kind != PATH_TOOL) {
            add_code(&printer, 'M', words_spindle(item));
            end_line(&printer);
        }
        add_item(&printer, item, toolpath_before(path, i));
    }
    buffer_add_text(text, "M2\n");
}
