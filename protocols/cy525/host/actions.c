/* The module's own prompt commands. */
#include "base/mem.h"
#include "base/text.h"
#include "protocols/cy525/host/host.h"

enum { RATE, HOME, BREAK, STEP, PROCEED, PATCH, TRIAL, TUNE, ACTIONS };

const struct action cy_actions[] = {
    [RATE] = {"rate", "RATE", "change the rate on the fly, after H and G"},
    [HOME] = {"home", "[AXIS]", "find the low switch; position 0 is where it lets go"},
    [BREAK] = {"break", "[LINE|clear]", "set or clear a breakpoint before this line of the source"},
    [STEP] = {"step", "", "run one line of the program"},
    [PROCEED] = {"proceed", "", "run on to the next breakpoint"},
    [PATCH] = CY_PATCH_ACTION,
    [TRIAL] = {"trial", "[AXIS] [LENGTH]",
               "go out from the home switch and back, and count lost steps"},
    [TUNE] = {"tune", "[AXIS] [LENGTH]", "find the fastest safe R and S by such trials"},
    [ACTIONS] = {0},
};

static bool read_rate(const struct driver *driver, const struct request *request, long *rate,
                      struct error *error)
{
    int ceiling = cy_rate_ceiling((const struct cy_driver *)driver, request->axis, 0);

    return (request->text && text_to_long(request->text, rate) && *rate >= 1 && *rate <= ceiling) ||
           error_set(error, "usage: :rate RATE, from 1 to %d", ceiling);
}

bool cy_check_action(const struct driver *driver, const struct request *request,
                     struct error *error)
{
    long rate;

    if (request->action.index < 0 || request->action.index >= ACTIONS)
        return error_set(error, "there is no such action");
    if (!*cy_actions[request->action.index].usage && request->text && *request->text)
        return error_set(error, "usage: :%s", cy_actions[request->action.index].name);
    return request->action.index != RATE || read_rate(driver, request, &rate, error);
}

static bool serve_rate(struct cy_host *host, const struct request *request)
{
    struct cy_channel *channel = &host->channels[request->axis];
    uint8_t payload[RATE_SIZE];
    struct error error;
    long rate = 0;

    if (host->stage++ > 0)
        return true;
    if (channel->task != TASK_MOVE || !(channel->flags & REPORT_ENDLESS) ||
        !read_rate(&host->cy.driver, request, &rate, &error))
        return cy_refuse(host, request->axis,
                         "is not in continuous mode: type H and G, on an axis with no limits");
    channel->new_rate = payload[RATE_AT_RATE] = (uint8_t)rate;
    cy_ask(host, request->axis, BRIDGE_RATE, payload, sizeof payload);
    return false;
}

static bool serve_patch(struct cy_host *host, const struct request *request)
{
    struct cy_listing program;
    struct error error;
    int axis;

    if (host->stage > 0)
        return true; /* the chores have stored it */
    if (!cy_read_patch(&host->cy, request, &axis, &program, &error)) {
        driver_fail(&host->cy.driver, "%s", error.text);
    } else if (cy_await_rest(host, axis)) {
        cy_replace_program(host, axis, &program);
        host->channels[axis].chores |= CHORE_WRITE_PROGRAM;
        host->channels[axis].debug.is_spent = false;
        host->stage++;
    }
    return false;
}

bool cy_serve_action(struct cy_host *host, const struct request *request)
{
    static cy_server *const servers[ACTIONS] = {
        [RATE] = serve_rate,      [HOME] = cy_serve_home,       [BREAK] = cy_serve_break,
        [STEP] = cy_serve_step,   [PROCEED] = cy_serve_proceed, [PATCH] = serve_patch,
        [TRIAL] = cy_serve_trial, [TUNE] = cy_serve_tune};

    return servers[request->action.index](host, request);
}
