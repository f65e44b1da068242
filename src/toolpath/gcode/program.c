#include "toolpath/gcode/program.h"

#include <limits.h>
#include <string.h>

#include "base/mem.h"
#include "toolpath/gcode/flow.h"
#include "toolpath/gcode/reader.h"

#define LINES_A_REPORT 1024

struct run {
    struct reader reader;
    struct parameters parameters;
    struct flow flow;
    bool opened, begun, ended; /* by %, by a first word, and by M2, M30 or a second % */
    int nearest_line;          /* to `sought_line`, of the lines that have run */
};

static void start_modes(struct gcode_state *state, const char *axes)
{
    int *modes = state->modes;

    modes[GROUP_MOTION] = state->controller == CONTROLLER_NONE ? G(80) : G(0);
    modes[GROUP_PLANE] = axes[1] == 'z' ? G(18) : G(17);
    modes[GROUP_DISTANCE] = G(90);
    modes[GROUP_ARC_DISTANCE] = G(91) + 1;
    modes[GROUP_FEED_MODE] = G(94);
    modes[GROUP_UNITS] = G(21);
    modes[GROUP_DIAMETER] = G(8);
    modes[GROUP_RETRACT] = G(99);
    modes[GROUP_SPINDLE] = M(5);
    state->speed = PATH_NO_SPEED;
}

static void start_state(struct gcode_state *state, const struct path_options *options,
                        const struct toolpath *path)
{
    const struct work_offsets *offsets = &path->offsets;

    state->controller = !options->offsets       ? CONTROLLER_ANY
                        : offsets->system_count ? CONTROLLER_KNOWN
                                                : CONTROLLER_NONE;
    start_modes(state, options->axes);
    state->offsets = *offsets;
    state->touched = offsets->touched;
    for (int axis = 0; axis < PATH_AXES; axis++) {
        const char *found = strchr(options->axes, 'x' + axis);
        state->axis_of[axis] = found ? (int)(found - options->axes) : -1;
        state->at[axis] = path->start[axis];
        state->machine_zero[axis] = -offsets_work_zero(offsets, axis);
        state->contact[axis] = offsets->contact[axis] + state->machine_zero[axis];
        state->suspended[axis] = offsets->local[axis];
        state->has_local |= offsets->local[axis] != 0;
    }
}

static bool run_block(struct run *run, const struct gcode_line *line, struct error *error)
{
    struct block *block = &run->reader.block;
    int number = 0, times = 1;

    if (!block_read(line->code, &run->parameters, block, error))
        return false;

    int call = block->codes[GROUP_CALL], stop = block->codes[GROUP_STOP];
    if (call == M(98) && !block_has(block, 'P'))
        return error_set(error, "M98 needs P, the number of the program to call");
    if (call == M(98) &&
        (!expression_whole(block_take(block, 'P'), "P", 0, INT_MAX, &number, error) ||
         (block_has(block, 'L') &&
          !expression_whole(block_take(block, 'L'), "L", 0, INT_MAX, &times, error))))
        return false;
    if (call == M(98))
        block->given &= ~(WORD('P') | WORD('L'));
    if (!obey_block(&run->reader, line))
        return false;
    run->ended = stop == M(2) || stop == M(30);
    if (call == NO_CODE || run->ended)
        return true;
    return call == M(98) ? flow_call_numbered(&run->flow, number, times, error)
                         : flow_end_numbered(&run->flow, error);
}

static void seek(struct run *run)
{
    const struct reader *reader = &run->reader;

    if (reader->line >= reader->options->sought_line && reader->line < run->nearest_line) {
        run->nearest_line = reader->line;
        reader->path->sought_item = reader->path->count;
    }
}

static bool run_line(struct run *run, struct error *error)
{
    struct gcode_line line;

    if (!flow_take(&run->flow, &line, error))
        return false;
    run->reader.line = run->flow.line;
    seek(run);
    stops_see_comment(&run->reader, &line);

    const char *body = line_body(&line);
    bool ok = *body == 'O' ? flow_run(&run->flow, body, !run->begun, error)
              : *body == '$' && strcmp(body, "$H") == 0 ? motion_home(&run->reader)
                                                        : !*body || run_block(run, &line, error);
    if (line.percent) {
        run->ended |= run->opened && run->begun;
        run->opened |= !run->begun;
    }
    run->begun |= *line.code != 0;
    return ok;
}

/* The first line of code after the end of the program, or 0. Subroutines may stand there. */
static int find_unread(const struct flow *flow)
{
    struct gcode_line line;
    struct error ignored;
    int number = flow->line;

    for (const char *text = flow->next; *text && !flow->depth; text = line.next) {
        number++;
        if (!line_strip(text, &line, &ignored))
            continue;
        if (flow->outline.lines && *line_body(&line) == 'O')
            break;
        if (line_has_words(&line))
            return number;
    }
    return 0;
}

static bool run_all(struct run *run, struct error *error)
{
    struct flow *flow = &run->flow;
    struct toolpath *path = run->reader.path;
    double size = (double)strlen(flow->text);

    for (unsigned count = 1; *flow->next && !run->ended; count++) {
        if (!run_line(run, error))
            return false;
        if (count % LINES_A_REPORT == 0 &&
            !meter_report(run->reader.options->meter, (double)(flow->furthest - flow->text) / size))
            return error_set(error, "cancelled");
    }
    if (flow->depth && !run->ended)
        return error_set(error, "the file ends inside O%s",
                         flow->calls[flow->depth - 1].routine->word.label);
    if (!obey_end(&run->reader))
        return false;
    if (run->nearest_line == INT_MAX)
        path->sought_item = path->count;
    path->unread_line = find_unread(flow);
    return true;
}

bool program_run(const char *text, const struct path_options *options, struct toolpath *path,
                 int *line, struct error *error)
{
    struct run *run = mem_alloc(1, sizeof *run);

    run->reader = (struct reader){
        .options = options, .path = path, .error = error, .told_speed = PATH_NO_SPEED};
    run->parameters.state = &run->reader.state;
    run->flow = (struct flow){.text = text, .next = text, .parameters = &run->parameters};
    run->nearest_line = INT_MAX;
    start_state(&run->reader.state, options, path);

    bool ok = run_all(run, error);
    *line = ok ? 0 : run->flow.line;
    outline_free(&run->flow.outline);
    parameters_free(&run->parameters);
    free(run);
    return ok;
}
