#include "toolpath/gcode/parameters.h"

#include <math.h>
#include <search.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define NAMES_LIMIT 10000

/* LinuxCNC's numbers. Most are the first of three, for x, y and z. */
enum {
    PROBE_CONTACT = 5061,
    PROBE_TOUCHED = 5070,
    G28_POSITION = 5161,
    G30_POSITION = 5181,
    G92_IN_FORCE = 5210,
    G92_OFFSET = 5211,
    SYSTEM_IN_FORCE = 5220,
    FIRST_SYSTEM = 5221,
    SYSTEM_STRIDE = 20,
    TOOL_IN_SPINDLE = 5400,
    POSITION = 5420,
    LAST_PREDEFINED = 5428,
};

struct named {
    char name[NAME_SIZE]; /* first, so that a name is a key */
    struct value value;
};

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* The machine's axis for a number in the three that start at `first`, or -1. */
static int axis_in(const struct gcode_state *state, int number, int first)
{
    return number >= first && number < first + PATH_AXES ? state->axis_of[number - first] : -1;
}

static struct value position(const struct gcode_state *state, int axis)
{
    if (axis < 0)
        return (struct value){0};
    return (struct value){(state->at[axis] - file_zero(state, axis)) / mm_per_unit(state),
                          state->work_guessed >> axis & 1};
}

static double offset_number(const struct gcode_state *state, int number)
{
    const struct work_offsets *offsets = &state->offsets;
    int axis;

    if ((axis = axis_in(state, number, G28_POSITION)) >= 0)
        return offsets->stored[0][axis];
    if ((axis = axis_in(state, number, G30_POSITION)) >= 0)
        return offsets->stored[1][axis];
    if ((axis = axis_in(state, number, G92_OFFSET)) >= 0)
        return offsets->local[axis] + state->shift[axis];
    for (int system = 0; system < MOST_WORK_SYSTEMS; system++)
        if ((axis = axis_in(state, number, FIRST_SYSTEM + system * SYSTEM_STRIDE)) >= 0)
            return offsets->systems[system][axis];
    return 0;
}

static struct value predefined_number(const struct gcode_state *state, int number)
{
    int axis = axis_in(state, number, PROBE_CONTACT);

    if (axis >= 0)
        return (struct value){state->contact[axis], state->contact_guessed >> axis & 1};
    if (number == PROBE_TOUCHED)
        return (struct value){state->touched, state->touch_guessed};
    if (number == G92_IN_FORCE)
        return (struct value){state->has_local, false};
    if (number == SYSTEM_IN_FORCE)
        return (struct value){state->offsets.system + 1, false};
    if (number == TOOL_IN_SPINDLE)
        return (struct value){state->tool, false};
    if (number > TOOL_IN_SPINDLE)
        return position(state, axis_in(state, number, POSITION));
    return (struct value){offset_number(state, number) / mm_per_unit(state),
                          state->zero_guessed || state->controller == CONTROLLER_ANY};
}

static bool predefined_name(const struct gcode_state *state, const char *name, struct value *value)
{
    const int *modes = state->modes;

    if (name[0] != '_')
        return false;
    if (name[1] >= 'X' && name[1] <= 'Z' && !name[2]) {
        *value = position(state, state->axis_of[name[1] - 'X']);
        return true;
    }

    const struct {
        const char *name;
        double number;
    } known[] = {
        {"_METRIC", modes[GROUP_UNITS] == G(21)},
        {"_IMPERIAL", modes[GROUP_UNITS] == G(20)},
        {"_ABSOLUTE", modes[GROUP_DISTANCE] == G(90)},
        {"_INCREMENTAL", modes[GROUP_DISTANCE] == G(91)},
        {"_MOTION_MODE", modes[GROUP_MOTION]},
        {"_PLANE", modes[GROUP_PLANE]},
        {"_FEED", state->feed / mm_per_unit(state)},
        {"_RPM", fmax(state->speed, 0)},
        {"_SPINDLE_ON", modes[GROUP_SPINDLE] != M(5)},
        {"_CURRENT_TOOL", state->tool},
        {"_SELECTED_TOOL", state->next_tool},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (strcmp(name, known[i].name) == 0) {
            *value = (struct value){known[i].number, false};
            return true;
        }
    }
    return false;
}

static int scope_of(const struct parameters *parameters, const char *name)
{
    return *name == '_' ? 0 : parameters->depth;
}

static struct named *find(const struct parameters *parameters, const char *name)
{
    struct named **node =
        tfind(name, &parameters->scopes[scope_of(parameters, name)].names, compare_names);

    return node ? *node : NULL;
}

static bool is_predefined(int number)
{
    return number >= PROBE_CONTACT && number <= LAST_PREDEFINED;
}

bool parameters_get(const struct parameters *parameters, const struct parameter *which,
                    struct value *value)
{
    const struct named *named = which->number ? NULL : find(parameters, which->name);

    if (named)
        *value = named->value;
    else if (!which->number)
        return predefined_name(parameters->state, which->name, value);
    else if (is_predefined(which->number))
        *value = predefined_number(parameters->state, which->number);
    else
        *value = parameters->numbered ? parameters->numbered[which->number] : (struct value){0};
    return true;
}

static struct value *numbered(struct parameters *parameters)
{
    if (!parameters->numbered)
        parameters->numbered = mem_alloc(HIGHEST_PARAMETER + 1, sizeof *parameters->numbered);
    return parameters->numbered;
}

bool parameters_set(struct parameters *parameters, const struct parameter *which,
                    struct value value, struct error *error)
{
    if (is_predefined(which->number))
        return error_set(error, "#%d describes the machine, and cannot be set; G10 sets an offset",
                         which->number);
    if (which->number) {
        numbered(parameters)[which->number] = value;
        return true;
    }

    struct named *named = find(parameters, which->name);
    if (!named) {
        if (predefined_name(parameters->state, which->name, &(struct value){0}))
            return error_set(error, "#<%s> describes the machine, and cannot be set", which->name);
        if (parameters->name_count == NAMES_LIMIT)
            return error_set(error, "the file has over %d named parameters", NAMES_LIMIT);
        named = mem_alloc(1, sizeof *named);
        text_copy(named->name, NAME_SIZE, which->name);
        if (!tsearch(named, &parameters->scopes[scope_of(parameters, which->name)].names,
                     compare_names))
            abort();
        parameters->name_count++;
    }
    named->value = value;
    return true;
}

static void forget_names(struct parameters *parameters, struct scope *scope)
{
    while (scope->names) {
        struct named *named = *(struct named **)scope->names;
        tdelete(named, &scope->names, compare_names);
        free(named);
        parameters->name_count--;
    }
}

void parameters_enter(struct parameters *parameters, const struct value *arguments, int count)
{
    struct scope *scope = &parameters->scopes[++parameters->depth];
    struct value *own = numbered(parameters) + 1;

    memcpy(scope->callers, own, sizeof scope->callers);
    for (int i = 0; i < ARGUMENT_LIMIT; i++)
        own[i] = i < count ? arguments[i] : (struct value){0};
}

void parameters_leave(struct parameters *parameters)
{
    struct scope *scope = &parameters->scopes[parameters->depth--];

    memcpy(numbered(parameters) + 1, scope->callers, sizeof scope->callers);
    forget_names(parameters, scope);
}

void parameters_free(struct parameters *parameters)
{
    for (int depth = 0; depth <= parameters->depth; depth++)
        forget_names(parameters, &parameters->scopes[depth]);
    free(parameters->numbered);
}
