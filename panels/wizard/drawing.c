/* Before cutting or turning: the drawing, where it will lie, and where to start. */
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/placing.h"
#include "jobs/turn/speeds.h"
#include "panels/wizard/heights.h"
#include "panels/wizard/map.h"
#include "panels/wizard/wizard.h"

static void note_speeds(const struct session *session, double diameter_mm, struct sheet *sheet)
{
    struct buffer text = {0};

    speeds_describe(session_driver(session), session_settings(session), diameter_mm, &text);
    sheet_note(sheet, STYLE_PLAIN, "%s", buffer_text(&text));
    buffer_free(&text);
}

static void note_turning(const struct session *session, const struct preview *preview,
                         struct sheet *sheet)
{
    const struct preview_result *shown = &preview->shown;
    char time[32];

    if (preview->turning.stock_mm > 0)
        sheet_note(sheet, STYLE_LABEL, "Stock %s across",
                   SHOWN("%.3f mm", preview->turning.stock_mm));
    else
        sheet_note(sheet, STYLE_WARNING,
                   "Press s for the stock's size, or it is turned in one cut.");
    if (preview->turning.stock_mm > 0 && preview->turning.depth_mm > 0)
        sheet_note(sheet, STYLE_LABEL, "Depth of cut %s",
                   SHOWN("%.3f mm", preview->turning.depth_mm));
    if (!shown->passes)
        return;
    clock_format(shown->turning_time, time, sizeof time);
    sheet_note(sheet, STYLE_VALUE, "%zu pass%s, about %s", shown->passes,
               shown->passes == 1 ? "" : "es", time);
    if (*shown->caveat.text)
        sheet_note(sheet, STYLE_WARNING, "%s", shown->caveat.text);
    if (preview->turning.stock_mm > 0)
        note_speeds(session, preview->turning.stock_mm, sheet);
    sheet_note(sheet, STYLE_FAINT,
               "Zero z at the stock's end. To set x, take a light cut and measure it.");
}

static void note_tools(const struct path_summary *summary, struct sheet *sheet)
{
    char time[32];

    if (summary->axes & AXIS_BIT(PATH_Z))
        sheet_note(sheet, STYLE_PLAIN, "z from %s",
                   SHOWN("%.3f to %.3f mm", summary->low[PATH_Z], summary->high[PATH_Z]));
    for (size_t i = 0; i < summary->tool_count && summary->seconds > 0; i++) {
        clock_format(clock_from_seconds(summary->tools[i].seconds), time, sizeof time);
        if (summary->tools[i].tool)
            sheet_note(sheet, STYLE_PLAIN, "Tool %d: about %s", summary->tools[i].tool, time);
        else if (summary->tools[i].cuts)
            sheet_note(sheet, STYLE_PLAIN, "%s %s",
                       summary->tool_count > 1 ? "First tool: about" : "About", time);
    }
}

static void note_cutting(const struct preview *preview, struct box box, struct sheet *sheet)
{
    sheet_note(sheet, STYLE_VALUE, "%zu cuts, %s", preview->shown.cut.cuts,
               SHOWN("%.1f x %.1f mm", box.high.x - box.low.x, box.high.y - box.low.y));
    note_tools(&preview->shown.cut.summary, sheet);
    if (preview->from)
        sheet_note(sheet, STYLE_WARNING, "Starts at cut %zu (%s)", preview->from + 1,
                   glyph("◉", "O"));
}

static void note_mounting(const struct mounting *mounting, struct sheet *sheet)
{
    struct buffer placed = {0};

    placing_describe(mounting_placement(mounting, WORK_PATH), lengths_shown(), &placed);
    if (levelling_is_on(&mounting->levelling))
        heights_note(&mounting->levelling.map, sheet);
    if (placed.size)
        sheet_note(sheet, STYLE_GOOD, "%s", buffer_text(&placed));
    else
        sheet_note(sheet, STYLE_PLAIN,
                   " \nThe drawing counts from the work zero (+). To move it, jog and press z.");
    buffer_free(&placed);
}

static void mark_start(struct map *map, const struct preview *preview)
{
    for (size_t i = 0; i < preview->shown.picture.stroke_count && preview->from; i++) {
        const struct stroke *stroke = &preview->shown.picture.strokes[i];
        if (stroke->item == preview->from && stroke->kind == STROKE_CUT) {
            map_mark(map, stroke->from, glyph("◉", "O"), STYLE_TITLE);
            return;
        }
    }
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct session *session = panel->session;
    struct wizard *wizard = own;
    const struct preview *preview = &wizard->preview;
    bool turns = wizard->course == COURSE_TURN;
    struct sheet sheet = wizard_sheet(panel, wizard, area, turns ? "Stock" : "Place the drawing");
    const char *name = file_name_of(document_label(&session_work(session)->document));
    struct map map;

    preview_tend(&wizard->preview, session, turns);

    const struct picture *picture = &preview->shown.picture;
    struct box box = picture_bounds(picture);
    map_begin(&map, session, sheet.map, name, map_with_head(session, box), picture->transposed);
    map_picture(&map, picture, preview->from);
    mark_start(&map, preview);
    map_machine(&map);
    map_end(&map);
    sheet_note_increment(&sheet, session);
    if (preview->task) {
        sheet_note(&sheet, STYLE_PLAIN, "Reading it; Esc cancels");
        draw_progress(cut_top(&sheet.notes, 1), 0, preview->task->meter.thousandths / 1000.0);
        return;
    }
    if (*preview->shown.fault.text)
        sheet_note(&sheet, STYLE_ERROR, "%s", preview->shown.fault.text);
    if (turns)
        note_turning(session, preview, &sheet);
    else if (!*preview->shown.fault.text)
        note_cutting(preview, box, &sheet);
    if (!turns && !*preview->shown.fault.text)
        note_mounting(&session_work(session)->mounting, &sheet);
}

static void start(struct panel *panel, void *own, int key)
{
    const struct wizard *wizard = own;
    const struct turn_options *turning = &wizard->preview.turning;
    struct buffer line = {0};

    buffer_add_text(&line, wizard->course == COURSE_TURN ? ":turn" : ":cut");
    if (wizard->course == COURSE_CUT && wizard->preview.from)
        buffer_printf(&line, " --from %zu", wizard->preview.from + 1);
    if (wizard->course == COURSE_TURN && turning->stock_mm > 0)
        buffer_printf(&line, " --stock %.10gmm", turning->stock_mm);
    if (wizard->course == COURSE_TURN && turning->stock_mm > 0 && turning->depth_mm > 0)
        buffer_printf(&line, " --depth %.10gmm", turning->depth_mm);
    panel_command(panel, "%s%s", buffer_text(&line), key == 'd' ? " --dry" : "");
    buffer_free(&line);
}

static void take_first_cut(struct panel *panel, void *own, const char *text)
{
    struct preview *preview = &((struct wizard *)own)->preview;
    long number = 1;

    if ((*text && !text_to_long(text, &number)) || number < 1 ||
        (size_t)number > preview->shown.cut.cuts)
        session_say(panel->session, MESSAGE_ERROR, "the cuts are 1 to %zu",
                    preview->shown.cut.cuts);
    else
        preview->from = (size_t)number - 1;
}

static void choose_first_cut(struct panel *panel, void *own, int key)
{
    struct preview *preview = &((struct wizard *)own)->preview;

    if (key == 'f')
        panel_ask(panel, "Start at cut", take_first_cut);
    else
        preview->from = (preview->from + (key == K_TAB ? 1 : preview->shown.cut.cuts - 1)) %
                        preview->shown.cut.cuts;
}

/* An empty line leaves it unset. */
static void take_length(struct panel *panel, const char *text, struct preview *preview, double *mm)
{
    struct length length = {0, UNIT_MM};
    struct error error;

    if (*text && !lengths_read(session_settings(panel->session), text, &length, &error))
        session_say(panel->session, MESSAGE_ERROR, "%s", error.text);
    else if (length.unit == UNIT_STEPS || length.value < 0)
        session_say(panel->session, MESSAGE_ERROR, "give a length with its unit, as in %s",
                    lengths_either("25mm", "1in"));
    else
        *mm = length_mm(length);
    preview->fresh = false;
}

static void take_stock(struct panel *panel, void *own, const char *text)
{
    struct preview *preview = &((struct wizard *)own)->preview;

    take_length(panel, text, preview, &preview->turning.stock_mm);
}

static void take_depth(struct panel *panel, void *own, const char *text)
{
    struct preview *preview = &((struct wizard *)own)->preview;

    take_length(panel, text, preview, &preview->turning.depth_mm);
}

static void take_diameter(struct panel *panel, void *own, const char *text)
{
    double mm = 0;

    take_length(panel, text, &((struct wizard *)own)->preview, &mm);
    if (mm > 0)
        panel_command(panel, ":zero x %s --diameter", text);
}

static void ask_length(struct panel *panel, void *own, int key)
{
    (void)own;
    if (key == 'x')
        panel_ask(panel, "The diameter at which the tool stands", take_diameter);
    else if (key == 's')
        panel_ask(panel,
                  lengths_either("The stock's diameter, such as 25mm or 1in",
                                 "The stock's diameter, such as 1in"),
                  take_stock);
    else
        panel_ask(panel,
                  lengths_either("The depth of a pass, such as 0.5mm",
                                 "The depth of a pass, such as 0.02in"),
                  take_depth);
}

static void change_material(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    panel_command(panel, ":set turn.material %s",
                  speeds_next_material(session_settings(panel->session)));
}

static bool turns(const struct panel *panel, const void *own)
{
    (void)panel;
    return ((const struct wizard *)own)->course == COURSE_TURN;
}

static bool cuts(const struct panel *panel, const void *own)
{
    return !turns(panel, own);
}

static bool has_stock(const struct panel *panel, const void *own)
{
    return turns(panel, own) && ((const struct wizard *)own)->preview.turning.stock_mm > 0;
}

static bool has_cuts(const struct panel *panel, const void *own)
{
    return cuts(panel, own) && ((const struct wizard *)own)->preview.shown.cut.cuts;
}

static bool can_probe(const struct panel *panel, const void *own)
{
    (void)own;
    return session_protocol(panel->session)->abilities & CAN_TOUCH;
}

static void enter(struct panel *panel, void *own)
{
    (void)panel;
    preview_free(&((struct wizard *)own)->preview);
}

static void leave(struct panel *panel, void *own, int key)
{
    preview_free(&((struct wizard *)own)->preview);
    wizard_back(panel, own, key);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "start", .act = start, .at_rest = true},
    JOG_BINDINGS,
    {'z', "z", "zero here", "make this position the work zero; Enter confirms",
     .act = wizard_offer_zero, .offered = cuts},
    {'z', "z", "zero z", "before turning, the same for z alone", .prefill = ":zero z",
     .offered = turns},
    {'x', "x", "set x", "give the diameter at which the tool stands", .act = ask_length,
     .offered = turns},
    {'m', "m", "mark", "say which point of the file the head is over", .prefill = ":align ",
     .offered = can_probe},
    {'l', "l", "level", "probe a height map under it; Enter confirms", .prefill = ":level ",
     .offered = can_probe},
    {'d', "d", "dry run", "follow the path without cutting", .act = start, .at_rest = true},
    {'f', "f", "first cut", "start at a later cut", .act = choose_first_cut, .offered = has_cuts},
    {K_TAB, "Tab", "one later", "start one cut later; Shift-Tab one earlier",
     .act = choose_first_cut, .offered = has_cuts},
    {K_BACK_TAB, .act = choose_first_cut, .offered = has_cuts},
    {'s', "s", "stock size", "the stock's diameter, for roughing", .act = ask_length,
     .offered = turns},
    {'c', "c", "depth of cut", "how deep a roughing pass is", .act = ask_length, .offered = turns},
    {'m', "m", "material", "the next material, for the spindle speed and the feed that are advised",
     .act = change_material, .offered = has_stock},
    {K_ESCAPE, .act = leave},
    {0},
};

const struct screen drawing_step = {
    .label = "Job: before cutting or turning",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
    .jogs = panel_can_jog,
    .enter = enter,
};
