/* The first step: where the work comes from. */
#include <stdio.h>

#include "base/mem.h"
#include "panels/wizard/wizard.h"

enum source {
    SOURCE_RESUME,
    SOURCE_SCAN,
    SOURCE_HOLES,
    SOURCE_PATH,
    SOURCE_LIST,
    SOURCE_TEXT,
    SOURCE_BOARD
};

static enum course course_for(const struct panel *panel, enum source source)
{
    bool turns = session_protocol(panel->session)->abilities & CAN_TURN;

    if (source == SOURCE_BOARD)
        return COURSE_BOARD;
    if (source == SOURCE_PATH || source == SOURCE_TEXT)
        return turns ? COURSE_TURN : COURSE_CUT;
    if (source == SOURCE_LIST && !*session_work(panel->session)->holes_name)
        return COURSE_SCAN;
    return source == SOURCE_SCAN ? COURSE_SCAN : COURSE_HOLES;
}

static void enter(struct panel *panel, void *own)
{
    const struct workpiece *workpiece = session_work(panel->session);
    unsigned abilities = session_protocol(panel->session)->abilities;
    const char *interrupted = session_interrupted_job(panel->session);
    struct menu *menu = &((struct wizard *)own)->menu;
    char text[80];

    menu_free(menu);
    if (abilities & CAN_SCAN && !(abilities & CAN_CUT))
        menu_add(menu, SOURCE_SCAN, "Scan a dot mask", "the machine finds the holes");
    if (abilities & CAN_DRILL)
        menu_add(menu, SOURCE_HOLES, "Drill from a file", "Excellon, CSV, or a scanned image");
    if (abilities & CAN_CUT)
        menu_add(menu, SOURCE_PATH, "Cut from a file", "G-code, or points");
    if (abilities & CAN_TOUCH)
        menu_add(menu, SOURCE_BOARD, "Make a board",
                 "from a folder of tool paths and a drill file");
    if (abilities & CAN_SCAN && abilities & CAN_CUT) /* a router seldom has a detector */
        menu_add(menu, SOURCE_SCAN, "Scan a dot mask", "needs a detector on the machine");
    if (abilities & CAN_TURN)
        menu_add(menu, SOURCE_PATH, "Turn from a file", "a profile in G-code");
    snprintf(text, sizeof text, "%zu of them", workpiece->holes.count);
    if (abilities & CAN_DRILL && workpiece->holes.count)
        menu_add(menu, SOURCE_LIST, "Use the loaded holes", text);
    if (abilities & (CAN_CUT | CAN_TURN) && workpiece->document.text.size)
        menu_add(menu, SOURCE_TEXT, "Use the editor's text", document_label(&workpiece->document));
    snprintf(text, sizeof text, "a %s job did not end; this moves the machine", interrupted);
    if (interrupted)
        menu_add(menu, SOURCE_RESUME, "Resume", text);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    struct wizard *wizard = own;
    const struct menu_item *item = menu_chosen(&wizard->menu);

    if (!item) {
        draw_wrapped(draw_box(area, "Job", true), 0, STYLE_WARNING,
                     "This link cannot scan, drill, cut or turn. F6 chooses another machine.");
        return;
    }
    if (item->id != SOURCE_RESUME)
        wizard->course = course_for(panel, (enum source)item->id);

    struct rect inside = menu_draw(&wizard->menu, wizard_trail(wizard, panel->session, area),
                                   "What shall the machine do?", true);
    cut_top(&inside, (int)wizard->menu.count + 1);
    draw_wrapped(inside, 0, STYLE_FAINT,
                 "The line at the foot says what Enter will do. Esc goes a step back.\n"
                 "Ctrl-C stops the machine at any time.\n"
                 "Each step is a command too, and F7 lists those that were given.");
}

static void choose(struct panel *panel, void *own, int key)
{
    static const enum step next[] = {
        [SOURCE_SCAN] = STEP_FRAME,  [SOURCE_HOLES] = STEP_FILES,  [SOURCE_PATH] = STEP_FILES,
        [SOURCE_LIST] = STEP_REVIEW, [SOURCE_TEXT] = STEP_DRAWING, [SOURCE_BOARD] = STEP_FILES,
    };
    struct wizard *wizard = own;
    enum source source = (enum source)menu_chosen(&wizard->menu)->id;

    (void)key;
    if (source == SOURCE_RESUME) {
        panel_command(panel, ":resume");
        return;
    }
    messages_dismiss(&panel->messages);
    wizard->course = course_for(panel, source);
    wizard_go(panel, wizard, next[source]);
}

static bool has_choice(const struct panel *panel, const void *own)
{
    (void)panel;
    return ((const struct wizard *)own)->menu.count;
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    (void)panel;
    return menu_take_key(&((struct wizard *)own)->menu, key.code);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "go on", .act = choose, .offered = has_choice},
    {K_UP, "Up Down", "choose", .offered = has_choice},
    {0},
};

const struct screen source_step = {
    .label = "Job: source",
    .bindings = bindings,
    .draw = draw,
    .take_key = take_key,
    .enter = enter,
};
