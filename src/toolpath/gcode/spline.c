/* G5 and G5.1: a cubic or a quadratic Bezier curve in x and y, as chords. */
#include <math.h>

#include "base/mem.h"
#include "toolpath/gcode/reader.h"

#define CHORD_ERROR_MM 0.001
#define MOST_CHORDS 10000

/* The two inner control points, from the start. `end` is from the start too. */
static bool read_controls(struct reader *reader, const double end[2], double controls[2][2])
{
    struct gcode_state *state = &reader->state;
    struct block *block = &reader->block;
    bool cubic = state->modes[GROUP_MOTION] == G(5), has_first = block_has(block, 'I');

    if (cubic && (!block_has(block, 'P') || !block_has(block, 'Q') ||
                  has_first != block_has(block, 'J') || (!has_first && !state->has_spline)))
        return error_set(reader->error, "G5 needs P and Q, and I and J unless it follows a G5");
    if (!cubic && !has_first && !block_has(block, 'J'))
        return error_set(reader->error, "G5.1 needs I or J");
    for (int i = 0; i < 2; i++) {
        double first = block_take(block, "IJ"[i]) * mm_per_unit(state);
        if (cubic) {
            controls[0][i] = has_first ? first : -state->spline_end[i];
            state->spline_end[i] = block_take(block, "PQ"[i]) * mm_per_unit(state);
            controls[1][i] = end[i] + state->spline_end[i];
        } else {
            controls[0][i] = first * 2 / 3;
            controls[1][i] = (end[i] + first * 2) / 3;
        }
    }
    return true;
}

bool spline_add(struct reader *reader, struct path_item *move)
{
    const struct gcode_state *state = &reader->state;
    const double start[2] = {state->at[0], state->at[1]}, last[2] = {move->to[0], move->to[1]};
    const double end[2] = {last[0] - start[0], last[1] - start[1]};
    double controls[2][2];
    const double *a = controls[0], *b = controls[1];

    if (state->modes[GROUP_PLANE] != G(17) || state->axis_of[1] != 1 || move->axes >> PATH_Z ||
        state->modes[GROUP_FEED_MODE] == G(93))
        return error_set(reader->error, "a spline moves x and y alone, under G17 and not G93");
    if (!read_controls(reader, end, controls) || !reader_set_feed(reader, move, 0))
        return false;
    move->axes = PATH_X_AND_Y;
    if (state->work_guessed & move->axes)
        reader_note_computed(reader);

    /* A chord strays by at most an eighth of the second derivative times its part squared. */
    double bend = 6 * fmax(hypot(b[0] - 2 * a[0], b[1] - 2 * a[1]),
                           hypot(end[0] - 2 * b[0] + a[0], end[1] - 2 * b[1] + a[1]));
    int chords = (int)MIN_OF(sqrt(bend / 8 / CHORD_ERROR_MM), MOST_CHORDS) + 1;
    for (int chord = 1; chord <= chords; chord++) {
        double t = (double)chord / chords, u = 1 - t;
        for (int i = 0; i < 2; i++)
            move->to[i] = chord == chords
                              ? last[i]
                              : start[i] + 3 * u * t * (u * a[i] + t * b[i]) + t * t * t * end[i];
        if (!reader_add(reader, move))
            return false;
        move->continues = true;
    }
    return true;
}
