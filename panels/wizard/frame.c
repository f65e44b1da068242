/* Before a scan: jogging into the mask's frame. */
#include "panels/wizard/scan_map.h"
#include "panels/wizard/wizard.h"

static bool is_coarse(const struct session *session)
{
    return settings_is(session_settings(session), 0, "scan.pitch", "1/10");
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct session *session = panel->session;
    const struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "Into the frame");

    sheet_note_increment(&sheet, session);
    sheet_note(&sheet, STYLE_PLAIN,
               "Lay the mask on the table. Jog the detector to anywhere inside its frame.\n ");
    if (session_connection(session)->simlink)
        sheet_note(&sheet, STYLE_GOOD,
                   scan_map_has_mask(session)
                       ? "On the simulator a mask lies ready. From the table's corner, the scan "
                         "finds its own way in.\n "
                       : "On the simulator, :sim board FILE lays a mask of that file's holes.\n ");
    sheet_note(&sheet, STYLE_LABEL, "Pitch %s inch%s", is_coarse(session) ? "1/10" : "1/20",
               is_coarse(session) ? ", in half the time" : "");
    scan_map(session, NULL, sheet.map);
}

static void change_pitch(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    panel_command(panel, ":set scan.pitch %s", is_coarse(panel->session) ? "1/20" : "1/10");
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "find the frame and scan", .command = ":scan", .at_rest = true},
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
