/* Before drilling: where the board is on the table. The map is in mm from the work zero. */
#include <math.h>

#include "base/mem.h"
#include "commands/placing.h"
#include "machine/coordinates.h"
#include "panels/wizard/map.h"
#include "panels/wizard/wizard.h"

static const struct placement *placement_of(const struct panel *panel)
{
    return mounting_placement(&session_work(panel->session)->mounting, WORK_HOLES);
}

static bool is_within_travel(const struct session *session, const struct transform *transform)
{
    const struct holes *holes = &session_work(session)->holes;
    const double slack_mm = 0.001;
    struct box travel;

    map_travel(session, &travel);
    for (size_t i = 0; i < holes->count; i++) {
        struct point at =
            transform_point(transform, (struct point){holes->items[i].x, holes->items[i].y});
        if (at.x < travel.low.x - slack_mm || at.x > travel.high.x + slack_mm ||
            at.y < travel.low.y - slack_mm || at.y > travel.high.y + slack_mm)
            return false;
    }
    return true;
}

static void draw_map(const struct session *session, const struct wizard *wizard, struct rect area,
                     const struct transform *transform)
{
    const struct placement *placement =
        mounting_placement(&session_work(session)->mounting, WORK_HOLES);
    const struct holes *holes = &session_work(session)->holes;
    struct map map;

    map_begin(&map, session, area, "On the table",
              map_with_head(session, transform_box(transform, wizard->bounds)), false);
    map_holes(&map, holes, transform, 0);
    map_machine(&map);
    for (size_t i = 0; i < placement->mark_count; i++)
        map_mark(&map, placement->marks[i].table, glyph("◆", "#"), STYLE_GOOD);
    if (wizard->hole < holes->count) {
        const struct hole *hole = &holes->items[wizard->hole];
        map_mark(&map, transform_point(transform, (struct point){hole->x, hole->y}),
                 glyph("◉", "O"), STYLE_TITLE);
    }
    map_end(&map);
}

bool place_has_marks(const struct session *session)
{
    return mounting_placement(&session_work(session)->mounting, WORK_HOLES)->mark_count >= 2;
}

void place_draw_marking(const struct session *session, const struct wizard *wizard,
                        struct sheet *sheet)
{
    const struct placement *placement =
        mounting_placement(&session_work(session)->mounting, WORK_HOLES);
    struct transform transform = UNMOVED;
    struct error error;

    if (!placing_transform(session, WORK_HOLES, &transform, &error))
        sheet_note(sheet, STYLE_ERROR, "%s", error.text);
    else if (!place_has_marks(session))
        sheet_note(sheet, STYLE_PLAIN,
                   "%s mark: g goes near hole %zu (%s). Jog over it, and press m.",
                   placement->mark_count ? "Second" : "First", wizard->hole + 1, glyph("◉", "O"));
    else
        sheet_note(sheet, STYLE_GOOD, "%zu marks: Enter goes on.", placement->mark_count);
    draw_map(session, wizard, sheet->map, &transform);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct session *session = panel->session;
    const struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "Place the board");
    struct transform transform = UNMOVED;
    struct buffer placed = {0};
    struct error error;

    sheet_note_increment(&sheet, session);
    placing_describe(placement_of(panel), lengths_shown(), &placed);
    if (!placing_transform(session, WORK_HOLES, &transform, &error))
        sheet_note(&sheet, STYLE_ERROR, "%s", error.text);
    else if (!is_within_travel(session, &transform))
        sheet_note(&sheet, STYLE_ERROR, "Some holes are out of reach.");
    if (placed.size)
        sheet_note(&sheet, STYLE_GOOD, "%s", buffer_text(&placed));
    else if (wizard->course == COURSE_SCAN)
        sheet_note(&sheet, STYLE_PLAIN,
                   "Clamp the board where the mask's holes are to go, and stand clear.");
    if (placement_of(panel)->mark_count == 1)
        sheet_note(&sheet, STYLE_PLAIN, "Jog over hole %zu (%s), and press m.", wizard->hole + 1,
                   glyph("◉", "O"));
    else if (!placement_of(panel)->mark_count && wizard->course != COURSE_SCAN)
        sheet_note(&sheet, STYLE_PLAIN,
                   "Jog the drill over hole %zu (%s) and press m; then mark a second.\n \n"
                   "Or, for a board against a fence: jog to the holes' lower left corner, "
                   "and press z and c.",
                   wizard->hole + 1, glyph("◉", "O"));
    draw_map(session, wizard, sheet.map, &transform);
    buffer_free(&placed);
}

/* The best hole for the next mark is the one that is furthest from the others. */
static void choose_far_hole(const struct panel *panel, struct wizard *wizard)
{
    const struct placement *placement = placement_of(panel);
    const struct holes *holes = &session_work(panel->session)->holes;
    double best = -1;

    for (size_t i = 0; i < holes->count && placement->mark_count; i++) {
        double nearest = INFINITY;
        for (size_t m = 0; m < placement->mark_count; m++)
            nearest = fmin(nearest, hypot(holes->items[i].x - placement->marks[m].listed.x,
                                          holes->items[i].y - placement->marks[m].listed.y));
        wizard->hole = nearest > best ? i : wizard->hole;
        best = fmax(best, nearest);
    }
}

void place_mark(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    size_t marks = placement_of(panel)->mark_count;

    (void)key;
    panel_command(panel, ":align %zu", wizard->hole + 1);
    if (placement_of(panel)->mark_count == marks)
        return;
    messages_dismiss(&panel->messages); /* the notes say the same */
    choose_far_hole(panel, wizard);
}

void place_go_to_hole(struct panel *panel, void *own, int key)
{
    (void)key;
    panel_command(panel, ":hole goto %zu", ((struct wizard *)own)->hole + 1);
}

void place_change_side(struct panel *panel, void *own, int key)
{
    bool is_on = key == 'b' ? placement_of(panel)->mirrored : placement_of(panel)->cornered;

    (void)own;
    panel_command(panel, ":%s %s", key == 'b' ? "mirror" : "corner", is_on ? "off" : "on");
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "drill", .command = ":drill", .at_rest = true},
    JOG_BINDINGS,
    {K_TAB, "Tab", "next hole", "the next hole; Shift-Tab the one before", .act = review_next_hole},
    {K_BACK_TAB, .act = review_next_hole},
    {'g', "g", "head to it", "move the head to the hole", .act = place_go_to_hole, .at_rest = true},
    {'m', "m", "mark it", "mark that the head is over the hole", .act = place_mark,
     .at_rest = true},
    {'u', "u", "undo mark", "take back the last mark", .command = ":align undo"},
    {'z', "z", "zero here", "make this position the work zero; Enter confirms",
     .act = wizard_offer_zero},
    {'c', "c", "from corner", "count the holes from their lower left corner",
     .act = place_change_side},
    {'b', "b", "back side", "mirror the holes", .act = place_change_side},
    {'d', "d", "dry run", "visit each hole with the drill up", .command = ":drill --dry",
     .at_rest = true},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen place_step = {
    .label = "Job: place the board",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
    .jogs = panel_can_jog,
};
