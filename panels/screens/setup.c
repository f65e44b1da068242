/*
 * Setting up a real machine, from its port to the file with which the panel starts next time. Each
 * step enters commands, and moves on once they have ended well.
 */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/widgets/menu.h"
#include "panels/widgets/port_menu.h"
#include "protocols/registry.h"

enum stage { STAGE_PORT, STAGE_CONTROLLER, STAGE_AXES, STAGE_TEST, STAGE_SAVE, STAGE_DONE };
enum { ROW_SEARCH = -1, ROW_GO_ON = -2, ROW_AGAIN = -3, ROW_OWN_SCALE = -4 };

static const struct {
    const char *name, *title, *advice;
} stages[] = {
    {"Port", "Where is the machine plugged in?",
     "If it is not listed, plug it in: the list follows. Nothing will move in these steps."},
    {"Controller", "Which controller is it?",
     "The search takes up to 10 s. A link that never answers cannot be found, so choose it by "
     "name."},
    {"Axes", "Are the scale and the travel right?",
     "The travel is in machine positions, and no move is sent that would leave it. If you do not "
     "know it yet, go on: F6 sets it later."},
    {"Self-test", "Does the self-test find a fault?",
     "What it finds is below. Later, :selftest --move also tries the motors."},
    {"Save", "Shall jogdeck start with this machine?",
     "This replaces any machine that was set up here before. F6 has all the other settings."},
    {"Done", "The machine is set up",
     "From now on, the command jogdeck opens this machine, and jogdeck -m NAME a simulator. A "
     "script gets the simulator too, unless it is run with -c and this file."},
};

static const struct {
    const char *key, *question;
} axis_rows[] = {
    {"steps_per_mm", "Steps to a mm"},
    {"min", "The low end, such as -150mm"},
    {"max", "The high end, such as 200mm or 8in"},
};

struct setup {
    enum stage stage;
    struct menu menu;
    char port[512];
    char file[PATH_MAX];
    nanos listed;           /* when the ports were */
    bool waits, searches;   /* for the stage's commands, and :detect is among them */
    unsigned long failures; /* the session's count before them */
};

static void add_axis_rows(const struct session *session, struct menu *menu, int axis)
{
    const struct driver *driver = session_driver(session);
    const struct axis_setup *setup = &driver->setup[axis];
    const int32_t ends[] = {setup->min, setup->max};
    bool has_own_scale = driver->protocol->list_settings;
    char label[32], value[96];
    int id = axis * (int)COUNT_OF(axis_rows);

    snprintf(label, sizeof label, "%c scale", driver->protocol->axes[axis]);
    snprintf(value, sizeof value, "%g steps a mm%s", setup->steps_per_mm,
             has_own_scale ? ", by the controller's settings" : "");
    menu_add(menu, has_own_scale ? ROW_OWN_SCALE : id, label, value);
    for (int end = 0; end < 2; end++) {
        snprintf(label, sizeof label, "%c travel %s", driver->protocol->axes[axis],
                 end ? "to" : "from");
        menu_add(menu, ++id, label,
                 abs(ends[end]) >= STEPS_LIMIT ? "no limit"
                                               : SHOWN("%.3f mm", ends[end] / setup->steps_per_mm));
    }
}

static void fill(const struct session *session, struct setup *setup)
{
    struct menu *menu = &setup->menu;

    menu_clear(menu);
    if (setup->stage == STAGE_PORT) {
        port_menu_add(menu);
        setup->listed = clock_now();
    } else if (setup->stage == STAGE_CONTROLLER) {
        menu_add(menu, ROW_SEARCH, "Search", "for the controller and its baud rate");
        for (size_t i = 0; registry_at(i); i++)
            menu_add(menu, 0, registry_at(i)->name, registry_at(i)->title);
    } else if (setup->stage == STAGE_AXES) {
        menu_add(menu, ROW_GO_ON, "Yes, go on", "");
        for (int axis = 0; session_protocol(session)->axes[axis]; axis++)
            add_axis_rows(session, menu, axis);
    } else if (setup->stage == STAGE_TEST) {
        menu_add(menu, ROW_GO_ON, "Go on", "");
        menu_add(menu, ROW_AGAIN, "Test again", "");
    } else {
        menu_add(menu, ROW_GO_ON,
                 setup->stage == STAGE_SAVE ? "Save it in this file" : "Go and jog it", "");
    }
}

static void go(struct panel *panel, struct setup *setup, enum stage stage)
{
    setup->stage = stage;
    setup->waits = setup->searches = false;
    menu_free(&setup->menu);
    fill(panel->session, setup);
}

static void await(const struct panel *panel, struct setup *setup)
{
    setup->waits = true;
    setup->failures = session_tally(panel->session)->failures;
}

static void open_machine(struct panel *panel, const struct setup *setup, const char *name)
{
    const char *quote = prompt_quote(setup->port);

    panel_command(panel, ":machine %s %s%s%s", name, quote, setup->port, quote);
}

/* The search begins with the first machine's driver, which is right if that has been answered. */
static void take_finding(struct panel *panel, struct setup *setup)
{
    struct detection_result found = session_connection(panel->session)->found;

    setup->searches = false;
    if (session_ready(panel->session) || !found.protocol || found.protocol == registry_at(0))
        return;
    open_machine(panel, setup, found.protocol->name);
    if (found.baud && found.baud != found.protocol->line.baud)
        panel_command(panel, ":set line.baud %d", found.baud);
}

static void tick(struct panel *panel, void *own)
{
    const struct session *session = panel->session;
    struct setup *setup = own;

    if (!setup->waits || !session_idle(session))
        return;
    if (session_tally(session)->failures != setup->failures)
        setup->waits = setup->searches = false;
    else if (setup->searches)
        take_finding(panel, setup);
    else
        go(panel, setup, setup->stage + 1);
    if (setup->stage == STAGE_DONE)
        messages_dismiss(&panel->messages); /* :keep advises -c, which this file does not need */
}

static void take_port(struct panel *panel, void *own, const char *text)
{
    struct setup *setup = own;

    text_copy(setup->port, sizeof setup->port, text);
    if (*text)
        go(panel, setup, STAGE_CONTROLLER);
}

static void take_value(struct panel *panel, void *own, const char *text)
{
    const struct settings *settings = session_settings(panel->session);
    size_t id = (size_t)menu_chosen(&((struct setup *)own)->menu)->id,
           row = id % COUNT_OF(axis_rows);
    char axis = session_protocol(panel->session)->axes[id / COUNT_OF(axis_rows)];
    bool needs_unit = row && lengths_is_bare(text);

    if (!row && *text && settings_given(settings, axis, "steps_per_inch"))
        panel_command(panel, ":set %c.steps_per_inch \"\"", axis);
    panel_command(panel, ":set %c.%s \"%s%s\"", axis, axis_rows[row].key, text,
                  needs_unit ? lengths_unit_name(lengths_shown()) : "");
}

static void save(struct panel *panel, struct setup *setup)
{
    const char *quote = prompt_quote(setup->file);

    await(panel, setup);
    if (session_protocol(panel->session)->abilities & CAN_STREAM)
        panel_command(panel, ":set units.bare %s", lengths_unit_name(lengths_shown()));
    panel_command(panel, ":keep %s%s%s", quote, setup->file, quote);
}

static void choose_controller(struct panel *panel, struct setup *setup,
                              const struct menu_item *item)
{
    await(panel, setup);
    setup->searches = item->id == ROW_SEARCH;
    open_machine(panel, setup, setup->searches ? registry_at(0)->name : item->label);
    if (setup->searches && session_tally(panel->session)->failures == setup->failures)
        panel_command(panel, ":detect");
}

static void choose(struct panel *panel, void *own, int key)
{
    struct setup *setup = own;
    const struct menu_item *item = menu_chosen(&setup->menu);

    (void)key;
    if (setup->stage == STAGE_PORT && item->id == PORT_TYPED) {
        panel_ask(panel, "The port", take_port);
    } else if (setup->stage == STAGE_PORT) {
        take_port(panel, setup, item->label);
    } else if (setup->stage == STAGE_CONTROLLER) {
        choose_controller(panel, setup, item);
    } else if (item->id == ROW_OWN_SCALE) {
        session_say(panel->session, MESSAGE_NOTICE,
                    "the controller keeps its own scale: F12 and Shift-Tab lead to its settings");
    } else if (setup->stage == STAGE_AXES && item->id != ROW_GO_ON) {
        panel_ask(panel, axis_rows[(size_t)item->id % COUNT_OF(axis_rows)].question, take_value);
    } else if (setup->stage == STAGE_AXES || item->id == ROW_AGAIN) {
        go(panel, setup, STAGE_TEST);
        panel_command(panel, ":selftest");
    } else if (setup->stage == STAGE_TEST) {
        messages_dismiss(&panel->messages);
        go(panel, setup, STAGE_SAVE);
    } else if (setup->stage == STAGE_SAVE) {
        save(panel, setup);
    } else {
        panel_command(panel, ":screen jog");
    }
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    struct setup *setup = own;

    if (key.code != K_ESCAPE || setup->stage == STAGE_PORT || setup->stage == STAGE_DONE)
        return menu_take_key(&setup->menu, key.code);
    messages_dismiss(&panel->messages);
    go(panel, setup, setup->stage - 1);
    return true;
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    struct setup *setup = own;
    struct rect trail = cut_top(&area, area.height > 8);
    const char *advice = stages[setup->stage].advice;

    for (enum stage i = 0; i < COUNT_OF(stages); i++)
        draw_stage(&trail, stages[i].name, i == 0, i == setup->stage);
    if (setup->stage != STAGE_PORT || clock_now() - setup->listed > SECOND)
        fill(panel->session, setup);

    struct rect inside = menu_draw(&setup->menu, area, stages[setup->stage].title, true);
    cut_top(&inside, (int)setup->menu.count);
    if (setup->stage >= STAGE_SAVE)
        cut_top(&inside, draw_wrapped(inside, 0, STYLE_VALUE, setup->file));
    draw_wrapped(inside, 1, STYLE_FAINT, advice);
}

static void enter(struct panel *panel, void *own)
{
    struct setup *setup = own;
    struct error error;

    if (!file_state_path(USUAL_MACHINE_FILE, setup->file, sizeof setup->file, &error))
        session_say(panel->session, MESSAGE_ERROR, "%s", error.text);
    if (setup->stage == STAGE_PORT || setup->stage == STAGE_DONE)
        go(panel, setup, STAGE_PORT);
}

static void close_setup(void *own)
{
    menu_free(&((struct setup *)own)->menu);
}

static bool is_on_value(const struct panel *panel, const void *own)
{
    const struct setup *setup = own;

    (void)panel;
    return setup->stage == STAGE_AXES && menu_chosen(&setup->menu)->id != ROW_GO_ON;
}

static bool is_on_choice(const struct panel *panel, const void *own)
{
    return !is_on_value(panel, own);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "change it", .act = choose, .offered = is_on_value, .at_rest = true},
    {K_ENTER, "Enter", "go on", .act = choose, .offered = is_on_choice, .at_rest = true},
    {K_UP, "Up Down", .hint = "choose"},
    {0},
};

const struct screen setup_screen = {
    .name = "setup",
    .label = "Set up a machine",
    .bindings = bindings,
    .state_size = sizeof(struct setup),
    .draw = draw,
    .take_key = take_key,
    .enter = enter,
    .tick = tick,
    .close = close_setup,
};
