/* A ramp, and a dry run of a program, as charts. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/common.h"

#define MOST_POINTS 100000
#define PASSES_SHOWN 2 /* of a program that never ends */

enum { POSITION, SPEED, CONTROL };

struct pen {
    struct chart *chart;
    double slowness;
    struct chart_point at;
};

static void plot(struct pen *pen)
{
    struct chart *chart = pen->chart;

    chart->points =
        mem_grow(chart->points, &chart->capacity, chart->count + 1, sizeof *chart->points);
    chart->points[chart->count++] = pen->at;
}

/* `seconds` are those of an 11 MHz crystal. */
static void stand(struct pen *pen, double seconds)
{
    pen->at.values[SPEED] = 0;
    plot(pen);
    pen->at.seconds += seconds * pen->slowness;
    plot(pen);
}

static void step(struct pen *pen, int rate, uint32_t steps, int direction)
{
    double speed = cy_step_rate(rate) / pen->slowness;

    if (!steps)
        return;
    pen->at.values[SPEED] = direction * speed;
    plot(pen);
    pen->at.seconds += steps / speed;
    pen->at.values[POSITION] += direction * (double)steps;
    plot(pen);
}

/* The steps that a ramp up to `level` takes at this rate. */
static uint32_t steps_at(const struct cy_ramp *ramp, int rate, uint32_t level)
{
    return MIN_OF(ramp->level_of[rate + 1], level) - MIN_OF(ramp->level_of[rate], level);
}

static void move(struct pen *pen, const struct cy_registers *registers, uint32_t steps,
                 int direction, bool ends)
{
    int top = MIN_OF(registers->rate, CY_TOP_RATE);
    struct cy_ramp ramp = {0};

    cy_ramp_make(&ramp, registers, top);
    uint32_t up = MIN_OF(ramp.level_of[top], (steps + 1) / 2);
    uint32_t down = MIN_OF(ramp.level_of[top], steps / 2), rest = steps - up - down;
    for (int rate = ramp.first; rate < top; rate++)
        step(pen, rate, steps_at(&ramp, rate, up), direction);
    step(pen, top, rest < CY_SHORTEST_SLEW ? 0 : rest, direction);
    for (int rate = top - 1; ends && rate >= ramp.first; rate--)
        step(pen, rate, steps_at(&ramp, rate, down), direction);
    step(pen, ramp.first, rest < CY_SHORTEST_SLEW ? rest : 0, direction);
}

/* Of a move that slews for this long. */
static uint32_t steps_to_show(const struct cy_registers *registers, double seconds)
{
    struct cy_ramp ramp = {0};
    int top = MIN_OF(registers->rate, CY_TOP_RATE);

    cy_ramp_make(&ramp, registers, top);
    return 2 * ramp.level_of[top] + (uint32_t)fmax(CY_SHORTEST_SLEW, seconds * cy_step_rate(top));
}

static void draw_instruction(struct pen *pen, struct cy_forecast *forecast,
                             const struct cy_instruction *instruction)
{
    const struct cy_state *state = &forecast->end;
    int64_t from = state->position;
    double seconds = forecast->seconds;

    cy_forecast_command(forecast, instruction);
    if (cy_is(instruction, "BCI"))
        pen->at.values[CONTROL] = instruction->letter != 'C';
    if (forecast->continuous)
        move(pen, &state->registers, steps_to_show(&state->registers, 1), state->clockwise ? 1 : -1,
             false);
    else if (state->position != from)
        move(pen, &state->registers, (uint32_t)llabs(state->position - from),
             state->clockwise ? 1 : -1, true);
    else
        stand(pen, forecast->seconds - seconds);
}

static void sum_up_run(struct chart *chart)
{
    const struct chart_point *last = &chart->points[chart->count - 1];
    double low = INFINITY, high = -INFINITY, fastest = 0;

    for (const struct chart_point *point = chart->points; point <= last; point++) {
        low = fmin(low, point->values[POSITION]);
        high = fmax(high, point->values[POSITION]);
        fastest = fmax(fastest, fabs(point->values[SPEED]));
    }
    buffer_printf(
        &chart->summary,
        "%.3f s, between %.0f and %.0f, at up to %.0f steps/s; then at %.0f, Control %s\n",
        last->seconds, low, high, fastest, last->values[POSITION],
        last->values[CONTROL] != 0 ? "HI" : "LOW");
}

bool cy_chart_program(const struct driver *driver, int axis, const struct program *program,
                      struct chart *chart, struct error *error)
{
    const struct cy_driver *cy = (const struct cy_driver *)driver;
    struct cy_forecast forecast = {.end = cy_state_now(cy, axis)};
    bool is_high = !cy->chips[axis].pins || cy->chips[axis].pins & CY_CONTROL;
    struct pen pen = {chart, cy->slowness, {.values = {(double)forecast.end.reading, 0, is_high}}};
    int jumps[CY_BUFFER_SIZE] = {0};
    struct cy_instruction instruction;
    struct cy_listing listing;
    struct cy_cursor cursor = {0};

    if (!cy_listing_from_program(&listing, program, error))
        return false;

    struct cy_forecast whole = forecast;
    cy_forecast_program(&whole, &listing, 0);
    *chart = (struct chart){.series = {"position", "speed", "Control"}};
    snprintf(chart->title, sizeof chart->title, "Dry run of %c",
             toupper(driver->protocol->axes[axis]));
    plot(&pen);
    for (size_t at = 0;
         chart->count < MOST_POINTS && cy_listing_run(&listing, &cursor, false, &instruction);
         at = cursor.at) {
        pen.at.line = cy_listing_line(&listing, at);
        draw_instruction(&pen, &forecast, &instruction);
        if (forecast.continuous || (whole.endless && cy_is(&instruction, "JX") && !cursor.loops &&
                                    ++jumps[at] == PASSES_SHOWN))
            break;
    }
    if (!forecast.continuous)
        stand(&pen, 0);
    sum_up_run(chart);
    if (whole.endless || chart->count >= MOST_POINTS)
        buffer_printf(&chart->summary, "that is only the start: it %s\n",
                      whole.endless ? "runs until it is stopped" : "is too long to plot");
    if (whole.waits)
        buffer_add_text(&chart->summary,
                        "each wait on an input is taken to end at once, and Dowhile to be high\n");
    if (!cy_check_reach(cy, axis, &whole, error))
        buffer_printf(&chart->summary, "it cannot be started: %s\n", error->text);
    return true;
}

/* A rate parameter lasts one dwell, so the widest gap between two rates is the steepest part. */
static double widest_gap(const struct cy_registers *registers)
{
    double gap = 0;

    for (int rate = registers->first; rate < registers->rate; rate++)
        gap = fmax(gap, cy_step_rate(rate + 1) - cy_step_rate(rate));
    return gap;
}

/* The steepest ramp that is nowhere steeper than this. */
static bool suggest_slope(struct cy_registers *registers, double acceleration, struct error *error)
{
    double wanted = widest_gap(registers) / acceleration;
    struct cy_registers best = {0}, trial = *registers;

    for (int divisor = 1; divisor <= UINT8_MAX && !best.slope; divisor++) {
        for (int slope = 1; slope <= UINT8_MAX; slope++) {
            trial.divisor = (uint8_t)divisor;
            trial.slope = (uint8_t)slope;
            if (cy_ramp_dwell(&trial) >= wanted)
                best = trial;
        }
    }
    if (!best.slope)
        return error_set(error, "no ramp is as gentle as that, not even S 1 with Z 255");
    *registers = best;
    return true;
}

/* In steps, from a word that may end in mm or in, with or without a time after that. */
static bool read_wish(const struct cy_driver *cy, int axis, char *word, double *steps,
                      struct error *error)
{
    struct length length;

    word[strcspn(word, "/")] = 0;
    if (!length_parse(word, &length, error))
        return false;
    *steps = length.unit == UNIT_STEPS ? length.value
                                       : length_mm(length) * cy->driver.setup[axis].steps_per_mm;
    return *steps > 0 || error_set(error, "a speed or an acceleration must be above 0");
}

static bool read_ramp(const struct cy_driver *cy, int axis, int count, char **words,
                      struct cy_registers *registers, struct error *error)
{
    double speed = 0, acceleration = 0;

    for (int i = 0; i < count; i++) {
        bool is_speed = text_same(words[i], "--speed"),
             is_pair = i + 1 < count && (!words[i][0] || !words[i][1]);
        struct cy_instruction instruction;
        char line[64];
        if (i + 1 < count && (is_speed || text_same(words[i], "--accel"))) {
            if (!read_wish(cy, axis, words[++i], is_speed ? &speed : &acceleration, error))
                return false;
            continue;
        }
        snprintf(line, sizeof line, "%.20s %.20s", words[i], is_pair ? words[i + 1] : "");
        i += is_pair;
        if (!*line || !strchr("FRSZfrsz", *line))
            return error_set(error,
                             "give F, R, S or Z with a value, or --speed or --accel with one");
        if (!cy_parse(line, &instruction, error))
            return false;
        cy_set_register(registers, instruction.letter, instruction.value);
    }
    if (speed > 0) {
        int rate = cy_rate_within(speed * cy->slowness), ceiling = cy_rate_ceiling(cy, axis, 0);
        if (rate < 0)
            return error_set(error, "the chip's slowest is %.0f steps a second",
                             ceil(cy_step_rate(0) / cy->slowness));
        registers->rate = (uint8_t)MIN_OF(rate, ceiling);
        registers->first = MIN_OF(registers->first, registers->rate);
    }
    return acceleration == 0 ||
           suggest_slope(registers, acceleration * cy->slowness * cy->slowness, error);
}

bool cy_chart_ramp(const struct driver *driver, int axis, int count, char **words,
                   struct chart *chart, struct error *error)
{
    const struct cy_driver *cy = (const struct cy_driver *)driver;
    struct cy_registers registers = cy->chips[axis].registers;
    struct pen pen = {.chart = chart, .slowness = cy->slowness};
    struct cy_ramp ramp = {0};

    if (!read_ramp(cy, axis, count, words, &registers, error))
        return false;

    int top = MIN_OF(registers.rate, CY_TOP_RATE);
    cy_ramp_make(&ramp, &registers, top);
    *chart = (struct chart){.series = {"speed"},
                            .knobs = {{"F", registers.first, 0, CY_TOP_RATE},
                                      {"R", registers.rate, 0, cy_rate_ceiling(cy, axis, 0)},
                                      {"S", registers.slope, 1, UINT8_MAX},
                                      {"Z", registers.divisor, 1, UINT8_MAX}}};
    snprintf(chart->title, sizeof chart->title, "Ramp of %c",
             toupper(driver->protocol->axes[axis]));

    double seconds = cy_climb_seconds(&ramp, ramp.level_of[top]),
           scale = driver->setup[axis].steps_per_mm;
    double from = cy_step_rate(ramp.first) / cy->slowness, to = cy_step_rate(top) / cy->slowness;
    stand(&pen, 0);
    move(&pen, &registers, steps_to_show(&registers, seconds / 2), 1, true);
    stand(&pen, 0);
    for (size_t i = 0; i < chart->count; i++)
        chart->points[i].values[0] = chart->points[i].values[SPEED];
    buffer_printf(&chart->summary, "F %d R %d S %d Z %d: from %.0f to %.0f steps/s (%s)\n",
                  registers.first, registers.rate, registers.slope, registers.divisor, from, to,
                  lengths_in(lengths_printed(), "%.1f mm/s", to / scale).text);
    if (seconds == 0) {
        buffer_add_text(&chart->summary, "there is no ramp\n");
        return true;
    }
    seconds *= cy->slowness;
    buffer_printf(&chart->summary,
                  "the ramp takes %.3f s and %u steps (%s), %.0f steps/s2 on average\n", seconds,
                  ramp.level_of[top],
                  lengths_in(lengths_printed(), "%.2f mm", ramp.level_of[top] / scale).text,
                  (to - from) / seconds);
    buffer_printf(&chart->summary, "a move of under %u steps does not slew\n",
                  2 * ramp.level_of[top] + CY_SHORTEST_SLEW);
    return true;
}
