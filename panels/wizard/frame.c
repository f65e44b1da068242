/* Before a scan: jogging into the mask's frame. */
#include "panels/wizard/map.h"
#include "panels/wizard/wizard.h"

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct console *console = &panel->console;
    const struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "Into the frame");

    sheet_note_increment(&sheet, console);
    sheet_note(&sheet, STYLE_PLAIN,
               "Lay the mask on the table. Jog the detector to anywhere inside its frame.\n ");
    if (console->connection.simlink)
        sheet_note(&sheet, STYLE_GOOD,
                   "The simulator has a sample mask, and the head starts inside its frame.\n ");
    sheet_note(&sheet, STYLE_LABEL, "Pitch: %s",
               wizard->coarse ? "1/10 inch, in half the time" : "as in the machine file");
    map_table(console, sheet.map);
}

static void scan(struct panel *panel, void *own, int key)
{
    (void)key;
    panel_command(panel, ((struct wizard *)own)->coarse ? ":scan --pitch 1/10" : ":scan");
}

static void change_pitch(struct panel *panel, void *own, int key)
{
    (void)panel, (void)key;
    ((struct wizard *)own)->coarse ^= true;
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "find the frame and scan", .act = scan},
    JOG_BINDINGS,
    {'p', "p", "pitch", "scan at 1/10 inch, for boards that allow it", .act = change_pitch},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen frame_step = {
    .label = "Job: frame",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
    .jogs = panel_can_jog,
};
