/* The steps by which the probe finds the top of the work, an edge, a corner or a centre. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"

#define THICKEST_PLATE_MM 100
#define LIFTED_MM 25 /* from up to this far above the work zero, the reach counts from the zero */
#define LARGEST_PIN_MM 500
#define MOST_WORDS 3

struct planner {
    const struct grbl *grbl;
    struct touch_plan *plan;
    int32_t start[GRBL_AXES];
    int count;
    char *words[MOST_WORDS];
};

static int32_t steps_of(const struct planner *planner, int axis, double mm)
{
    return grbl_whole_steps(mm * planner->grbl->base.setup[axis].steps_per_mm);
}

static void add_step(struct touch_plan *plan, enum touch_step_kind kind, int axis, int32_t target)
{
    plan->steps[plan->count++] = (struct touch_step){kind, axis, target};
}

/* `mm` counts from where the machine is now. */
static void add(struct planner *planner, enum touch_step_kind kind, int axis, double mm)
{
    add_step(planner->plan, kind, axis, planner->start[axis] + steps_of(planner, axis, mm));
}

static double reach(const struct planner *planner)
{
    return grbl_number(planner->grbl, "probe.reach_mm");
}

static bool read_mm(const struct planner *planner, const char *word, const char *what, double most,
                    double *mm, struct error *error)
{
    struct length length;

    if (!lengths_read(&planner->grbl->base.settings, word, &length, error))
        return false;
    if (length.unit == UNIT_STEPS && length.value != 0)
        return error_set(error, "give the %s in mm or in, such as 1.6mm", what);
    *mm = length_mm(length);
    return (*mm >= 0 && *mm <= most) ||
           error_set(error, "the %s is from 0 to %s", what, SHOWN("%g mm", most));
}

/* "x+" or "+x", and so on. */
static bool read_way(const char *word, int *axis, int *way)
{
    bool sign_first = *word == '+' || *word == '-';

    if (strlen(word) != 2 || !strchr("+-", word[!sign_first]))
        return false;
    *axis = tolower((unsigned char)word[sign_first]) - 'x';
    *way = word[!sign_first] == '+' ? 1 : -1;
    return *axis == 0 || *axis == 1;
}

static bool plan_top(struct planner *planner, const char *text, struct error *error)
{
    const struct grbl *grbl = planner->grbl;
    double plate = grbl_number(grbl, "probe.plate_mm");
    double height = ((double)planner->start[GRBL_Z] - grbl->base.state.axes[GRBL_Z].origin) /
                    grbl->base.setup[GRBL_Z].steps_per_mm;

    if (*text && !read_mm(planner, text, "plate's thickness", THICKEST_PLATE_MM, &plate, error))
        return false;
    add(planner, STEP_TOUCH, GRBL_Z,
        -reach(planner) - (height > 0 && height <= LIFTED_MM ? height : 0));
    add_step(planner->plan, STEP_CLEAR, GRBL_Z,
             steps_of(planner, GRBL_Z, grbl_number(grbl, "drill.safe_mm")));
    planner->plan->zeroes = AXIS_BIT(GRBL_Z);
    planner->plan->beyond[GRBL_Z] = -plate;
    return true;
}

static void add_edge(struct planner *planner, int axis, int way, double distance)
{
    add(planner, STEP_TOUCH, axis, way * distance);
    add(planner, STEP_RETURN, axis, 0);
    planner->plan->zeroes |= AXIS_BIT(axis);
    planner->plan->beyond[axis] = way * planner->plan->tip_mm / 2;
}

static bool plan_edge(struct planner *planner)
{
    int axis, way;

    if (planner->count != 1 || !read_way(planner->words[0], &axis, &way))
        return false;
    add_edge(planner, axis, way, reach(planner));
    return true;
}

/* From outside, the probe first goes along each side, so that it has that side before it. */
static bool plan_corner(struct planner *planner)
{
    bool inside = planner->count == 3 && text_same(planner->words[2], "inside");
    int axes[2], ways[2];

    if (planner->count != 2 + inside || !read_way(planner->words[0], &axes[0], &ways[0]) ||
        !read_way(planner->words[1], &axes[1], &ways[1]) || axes[0] == axes[1])
        return false;
    for (int i = 0; i < 2; i++) {
        if (!inside)
            add(planner, STEP_FEEL, axes[!i], ways[!i] * reach(planner));
        add_edge(planner, axes[i], ways[i], reach(planner));
        if (!inside)
            add(planner, STEP_RETURN, axes[!i], 0);
    }
    return true;
}

/* The middle of any chord is in line with the centre, so y is measured across the diameter. */
static void plan_hole(struct planner *planner)
{
    for (int axis = 0; axis < 2; axis++) {
        add(planner, STEP_TOUCH, axis, reach(planner));
        add(planner, STEP_RETURN, axis, 0);
        add(planner, STEP_TOUCH, axis, -reach(planner));
        add(planner, STEP_MIDDLE, axis, 0);
    }
}

static bool plan_pin(struct planner *planner, struct error *error)
{
    double diameter, depth;

    if (!read_mm(planner, planner->words[1], "pin's diameter", LARGEST_PIN_MM, &diameter, error) ||
        !read_mm(planner, planner->words[2], "depth", LARGEST_PIN_MM, &depth, error))
        return false;

    double out =
        (diameter + planner->plan->tip_mm) / 2 + grbl_number(planner->grbl, "probe.clear_mm");
    for (int axis = 0; axis < 2; axis++) {
        for (int way = 1; way >= -1; way -= 2) {
            add(planner, STEP_FEEL, axis, way * out);
            add(planner, STEP_FEEL, GRBL_Z, -depth);
            add(planner, STEP_TOUCH, axis, 0);
            add(planner, STEP_RETURN, axis, way * out);
            add(planner, STEP_RETURN, GRBL_Z, 0);
            add(planner, way > 0 ? STEP_RETURN : STEP_MIDDLE, axis, 0);
        }
    }
    planner->plan->tip_mm *= -1;
    return true;
}

static bool plan_action(struct planner *planner, const struct request *request, struct error *error)
{
    const struct action *action = &planner->grbl->base.protocol->actions[request->action.index];
    char text[GRBL_TEXT_SIZE];

    text_copy(text, sizeof text, request->text ? request->text : "");
    if (request->action.index == ACTION_TOUCH)
        return plan_top(planner, text, error);
    planner->count = text_split(text, planner->words, MOST_WORDS);
    if (request->action.index == ACTION_CENTRE && planner->count == 3 &&
        text_same(planner->words[0], "pin"))
        return plan_pin(planner, error);
    if (request->action.index == ACTION_CENTRE && planner->count == 0) {
        plan_hole(planner);
        return true;
    }
    return (request->action.index == ACTION_EDGE && (plan_edge(planner) || plan_corner(planner))) ||
           error_set(error, "usage: :%s %s", action->name, action->usage);
}

bool grbl_plan_touch(const struct grbl *grbl, const struct request *request,
                     struct touch_plan *plan, struct error *error)
{
    struct planner planner = {.grbl = grbl, .plan = plan};

    *plan = (struct touch_plan){.tip_mm = grbl_number(grbl, "probe.tip_mm")};
    grbl_here(grbl, planner.start);
    if (request->kind == REQUEST_ACTION)
        return plan_action(&planner, request, error);
    add_step(plan, STEP_TOUCH, request->axis, request->target[request->axis]);
    return true;
}
