/* Looking over the holes, on the picture that they came from. The map is in the list's mm. */
#include <math.h>

#include "base/file.h"
#include "base/mem.h"
#include "jobs/scan/scan.h"
#include "panels/wizard/map.h"
#include "panels/wizard/wizard.h"

#define MOST_ZOOM 4096
#define MASK_DARK 100
#define PAD_MM 1.5      /* around the outermost holes */
#define CLOSE_UP_MM 8.0 /* the width of the view of a doubtful mark */

static struct point position_of(const struct hole *hole)
{
    return (struct point){hole->x, hole->y};
}

static struct point centre_of(struct box box)
{
    return (struct point){(box.low.x + box.high.x) / 2, (box.low.y + box.high.y) / 2};
}

static const struct review *review_of(const struct panel *panel)
{
    return &session_work(panel->session)->review;
}

/* Around the holes and the doubtful marks; without any, the whole picture. */
static struct box whole_view(const struct wizard *wizard, const struct workpiece *workpiece)
{
    const struct review *review = &workpiece->review;
    struct box box = workpiece->holes.count ? wizard->bounds : review->backdrop.box;

    for (size_t i = 0; i < review->doubtful; i++)
        box = box_include(box, position_of(&review->spots[i].candidate.hole));
    return (struct box){{box.low.x - PAD_MM, box.low.y - PAD_MM},
                        {box.high.x + PAD_MM, box.high.y + PAD_MM}};
}

void review_reset(struct wizard *wizard, const struct workpiece *workpiece)
{
    const struct holes *holes = &workpiece->holes;

    wizard->bounds = holes_bounds(holes);
    wizard->centre = centre_of(whole_view(wizard, workpiece));
    wizard->cursor = holes->count ? position_of(holes->items) : wizard->centre;
    wizard->hole = wizard->ruler = 0;
    wizard->doubtful = workpiece->review.doubtful - 1; /* so that the next is the first */
    wizard->zoom = 1;
    wizard->bare = false;
}

/* What the cursor is on: a hole, a doubtful mark, or with `hole` NULL nothing. */
struct target {
    const struct hole *hole;
    bool doubtful;
    size_t index;
};

static double from_cursor(const struct wizard *wizard, const struct hole *hole)
{
    return hypot(hole->x - wizard->cursor.x, hole->y - wizard->cursor.y);
}

static bool is_under(const struct wizard *wizard, const struct hole *hole)
{
    return (fabs(hole->x - wizard->cursor.x) <= wizard->cell_mm &&
            fabs(hole->y - wizard->cursor.y) <= 2 * wizard->cell_mm) ||
           from_cursor(wizard, hole) <= hole->diameter / 2;
}

static struct target target_of(const struct panel *panel, const struct wizard *wizard)
{
    const struct holes *holes = &session_work(panel->session)->holes;
    const struct review *review = review_of(panel);
    struct target target = {.index = wizard->hole};
    size_t index;

    if (wizard->hole < holes->count && is_under(wizard, &holes->items[wizard->hole]))
        target.hole = &holes->items[wizard->hole];
    if (review_find_open(review, wizard->cursor,
                         target.hole ? from_cursor(wizard, target.hole) : INFINITY, &index) &&
        is_under(wizard, &review->spots[index].candidate.hole))
        target = (struct target){&review->spots[index].candidate.hole, true, index};
    return target;
}

static void choose_nearest(struct wizard *wizard, const struct holes *holes)
{
    review_find_hole(holes, wizard->cursor, INFINITY, &wizard->hole);
}

/* A scanned list lies on the grid, and so does what is added to it. */
static struct point position_to_add(const struct panel *panel, const struct wizard *wizard)
{
    double grain = *session_work(panel->session)->holes_name ? 0.01 : SCAN_GRID_MM;

    return (struct point){round(wizard->cursor.x / grain) * grain + 0.0,
                          round(wizard->cursor.y / grain) * grain + 0.0};
}

static void note_target(const struct panel *panel, const struct wizard *wizard, struct sheet *sheet)
{
    const struct review *review = review_of(panel);
    struct target target = target_of(panel, wizard);
    struct point at = target.hole ? position_of(target.hole) : position_to_add(panel, wizard);
    double confidence = !target.hole      ? -1
                        : target.doubtful ? review->spots[target.index].candidate.confidence
                                          : review_confidence(review, target.hole);
    const char *name = target.doubtful ? "Doubtful" : "Hole";

    if (!target.hole)
        sheet_note(sheet, STYLE_LABEL, "No hole at the cursor");
    else if (target.hole->diameter > 0 && !review->unscaled)
        sheet_note(sheet, STYLE_LABEL, "%s %zu, %s wide", name, target.index + 1,
                   SHOWN("%.3f mm", target.hole->diameter));
    else
        sheet_note(sheet, STYLE_LABEL, "%s %zu", name, target.index + 1);
    if (!review->unscaled)
        sheet_note(sheet, STYLE_PLAIN, "%s", SHOWN("x %.3f  y %.3f mm", at.x, at.y));
    if (confidence >= 0)
        sheet_note(sheet, STYLE_PLAIN, "Confidence %.2f", confidence);
}

static void draw_notes(struct panel *panel, const struct wizard *wizard, struct sheet *sheet)
{
    const struct workpiece *workpiece = session_work(panel->session);
    const struct review *review = &workpiece->review;
    size_t count = workpiece->holes.count, open = review_open_count(review);
    struct box box = wizard->bounds;

    if (review->unscaled)
        sheet_note(sheet, STYLE_VALUE, "%zu hole%s, to no scale", count, count == 1 ? "" : "s");
    else
        sheet_note(sheet, STYLE_VALUE, "%zu hole%s, %s", count, count == 1 ? "" : "s",
                   SHOWN("%.1f x %.1f mm", box.high.x - box.low.x, box.high.y - box.low.y));
    if (open)
        sheet_note(sheet, STYLE_WARNING, "%zu doubtful, not to be drilled", open);
    note_target(panel, wizard, sheet);
    if (wizard->ruler)
        sheet_note(sheet, STYLE_KEY, "Scale from hole %zu: go to a hole far from it, and press l",
                   wizard->ruler);
    else if (review->unscaled)
        sheet_note(sheet, STYLE_KEY, "Press l on one hole, and then on another far from it");
    if (!*workpiece->holes_name || review->unscaled)
        return;
    sheet_note(sheet, STYLE_FAINT, "%s", workpiece->report.format);
    for (size_t i = 0; i < workpiece->report.warning_count && !review->change_count; i++)
        sheet_note(sheet, STYLE_WARNING, "%s", workpiece->report.warnings[i]);
}

static struct box view_of(const struct wizard *wizard, const struct workpiece *workpiece)
{
    struct box whole = whole_view(wizard, workpiece);
    struct point centre = wizard->centre;
    double x = (whole.high.x - whole.low.x) / 2 / wizard->zoom;
    double y = (whole.high.y - whole.low.y) / 2 / wizard->zoom;

    return (struct box){{centre.x - x, centre.y - y}, {centre.x + x, centre.y + y}};
}

/* A detector sees no greys, and a dot that smeared would make its hole look unlike the others. */
static int shade_backdrop(const void *context, struct box area)
{
    const struct review *review = context;
    int grey = backdrop_shade(&review->backdrop, area);

    return review->dpi[0] > 0 || grey < 0 ? grey : grey < MASK_DARK ? 0 : UINT8_MAX;
}

static void draw_marks(struct map *map, const struct workpiece *workpiece)
{
    const struct review *review = &workpiece->review;

    map_holes(map, &workpiece->holes, NULL, 0);
    for (size_t i = 0; i < review->doubtful; i++) {
        const struct hole *hole = &review->spots[i].candidate.hole;
        if (review->spots[i].verdict == VERDICT_OPEN)
            canvas_doubtful_hole(&map->canvas, position_of(hole), hole->diameter);
    }
}

/* Beside what it is on, which is to be seen. */
static void draw_cursor_on(struct map *map, const struct wizard *wizard, const struct hole *hole)
{
    if (!hole) {
        map_mark(map, wizard->cursor, "+", STYLE_KEY);
        return;
    }

    double aside = (ceil(hole->diameter / 2 / wizard->cell_mm - 0.5) + 1) * wizard->cell_mm;
    map_mark(map, (struct point){hole->x - aside, hole->y}, "[", STYLE_KEY);
    map_mark(map, (struct point){hole->x + aside, hole->y}, "]", STYLE_KEY);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct workpiece *workpiece = session_work(panel->session);
    struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "Review");
    struct map map;

    if (!target_of(panel, wizard).hole) /* an edit may have numbered them anew */
        choose_nearest(wizard, &workpiece->holes);
    map_begin(&map, panel->session, sheet.map,
              *workpiece->holes_name ? file_name_of(workpiece->holes_name) : "Scanned holes",
              view_of(wizard, workpiece), false);
    canvas_follow(&map.canvas, wizard->cursor);
    wizard->centre = map.canvas.centre;
    wizard->cell_mm = 2 / map.canvas.scale;
    canvas_picture(&map.canvas, shade_backdrop, &workpiece->review);
    if (!wizard->bare)
        draw_marks(&map, workpiece);
    draw_cursor_on(&map, wizard, target_of(panel, wizard).hole);
    if (workpiece->review.unscaled)
        canvas_end(&map.canvas); /* its width is not known */
    else
        map_end(&map);
    draw_notes(panel, wizard, &sheet);
}

static void move_cursor(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;

    wizard->cursor.x += wizard->cell_mm * ((key == K_RIGHT) - (key == K_LEFT));
    wizard->cursor.y += wizard->cell_mm * 2 * ((key == K_UP) - (key == K_DOWN));
    choose_nearest(wizard, &session_work(panel->session)->holes);
}

static void zoom(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    const struct hole *hole = target_of(panel, wizard).hole;

    if (hole)
        wizard->cursor = position_of(hole);
    wizard->zoom = CLAMP(wizard->zoom * (key == '-' ? 0.5 : 2), 1, MOST_ZOOM);
    wizard->centre = wizard->zoom > 1 ? wizard->cursor
                                      : centre_of(whole_view(wizard, session_work(panel->session)));
}

void review_next_hole(struct panel *panel, void *own, int key)
{
    const struct holes *holes = &session_work(panel->session)->holes;
    struct wizard *wizard = own;

    if (!holes->count)
        return;
    wizard->hole = (wizard->hole + (key == K_TAB ? 1 : holes->count - 1)) % holes->count;
    wizard->cursor = position_of(&holes->items[wizard->hole]);
}

static void next_doubtful(struct panel *panel, void *own, int key)
{
    const struct review *review = review_of(panel);
    struct wizard *wizard = own;
    struct box whole = whole_view(wizard, session_work(panel->session));
    size_t index;

    if (!review_next_open(review, wizard->doubtful, key == 'N' ? -1 : 1, &index))
        return;

    const struct hole *hole = &review->spots[index].candidate.hole;
    double size = fmax(whole.high.x - whole.low.x, whole.high.y - whole.low.y);
    wizard->doubtful = index;
    wizard->cursor = wizard->centre = position_of(hole);
    wizard->zoom = CLAMP(size / fmax(CLOSE_UP_MM, 3 * hole->diameter), 1, MOST_ZOOM);
    choose_nearest(wizard, &session_work(panel->session)->holes);
}

/* The next doubtful mark follows, so that a row of answers settles them all. */
static void judge(struct panel *panel, struct wizard *wizard, size_t index, const char *verb)
{
    panel_command(panel, ":hole %s %zu", verb, index + 1);
    wizard->doubtful = index;
    next_doubtful(panel, wizard, 'n');
    choose_nearest(wizard, &session_work(panel->session)->holes);
}

static void accept_or_add(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    struct target target = target_of(panel, wizard);

    (void)key;
    if (target.doubtful) {
        judge(panel, wizard, target.index, "accept");
        return;
    }
    wizard->cursor = position_to_add(panel, wizard);
    panel_command(panel, ":hole add %.3fmm %.3fmm", wizard->cursor.x, wizard->cursor.y);
    choose_nearest(wizard, &session_work(panel->session)->holes);
}

/* The first key marks one hole, and the second asks how far the other is from it. */
static void measure(struct panel *panel, struct wizard *wizard, size_t number)
{
    if (wizard->ruler && wizard->ruler != number) {
        session_say(panel->session, MESSAGE_NOTICE, "type their true distance, as in %s",
                    SHOWN("%gmm", MM_PER_INCH));
        panel_prompt(panel, ":hole scale %zu %zu ", wizard->ruler, number);
    }
    wizard->ruler = wizard->ruler ? 0 : number;
}

static void ask_size(struct panel *panel, struct target target, bool alone)
{
    session_say(panel->session, MESSAGE_NOTICE, "type the bit for %s, as in %s",
                alone ? "this hole" : "all holes of this size", lengths_either("0.8mm", "0.032in"));
    if (alone)
        panel_prompt(panel, ":hole size %zu ", target.index + 1);
    else if (target.hole->diameter > 0)
        panel_prompt(panel, ":hole size %s ",
                     SHOWN("%.2fmm", (double)review_size_group(target.hole->diameter) / 100));
    else
        panel_prompt(panel, ":hole size unknown ");
}

static void act_on_hole(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    struct target target = target_of(panel, wizard);
    bool removes = key == 'x' || key == K_DELETE;

    if (target.doubtful && removes)
        judge(panel, wizard, target.index, "reject");
    else if (!target.hole || target.doubtful)
        session_say(panel->session, MESSAGE_ERROR, "the cursor is on no hole; Tab goes to one");
    else if (key == 'l')
        measure(panel, wizard, target.index + 1);
    else if (key == 'd' || key == 'D')
        ask_size(panel, target, key == 'D');
    else
        panel_command(panel, ":hole %s %zu", removes ? "remove" : "goto", target.index + 1);
    if (removes) {
        wizard->ruler = 0;
        choose_nearest(wizard, &session_work(panel->session)->holes);
    }
}

static void find_more(struct panel *panel, void *own, int key)
{
    const struct wizard *wizard = own;
    const struct hole *hole = target_of(panel, wizard).hole;
    struct point at = hole ? position_of(hole) : wizard->cursor;

    (void)key;
    panel_command(panel, ":hole more %.3fmm %.3fmm", at.x, at.y);
}

static void hide_marks(struct panel *panel, void *own, int key)
{
    (void)panel, (void)key;
    ((struct wizard *)own)->bare ^= true;
}

static void go_on(struct panel *panel, void *own, int key)
{
    (void)key;
    messages_dismiss(&panel->messages);
    wizard_go(panel, own, STEP_PLACE);
}

static bool can_go_on(const struct panel *panel, const void *own)
{
    (void)own;
    return session_work(panel->session)->holes.count && !review_of(panel)->unscaled;
}

static bool has_doubts(const struct panel *panel, const void *own)
{
    (void)own;
    return review_open_count(review_of(panel));
}

static bool has_picture(const struct panel *panel, const void *own)
{
    (void)own;
    return review_of(panel)->dpi[0] > 0;
}

static bool has_backdrop(const struct panel *panel, const void *own)
{
    (void)own;
    return review_of(panel)->backdrop.picture.pixels;
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "go on, to place the board", .act = go_on, .offered = can_go_on},
    {K_LEFT, "Arrows", "cursor", "move the cursor, and pan; nothing moves", .act = move_cursor},
    {K_RIGHT, .act = move_cursor},
    {K_UP, .act = move_cursor},
    {K_DOWN, .act = move_cursor},
    {'+', "+ -", "zoom", "zoom in and out", .act = zoom},
    {'=', .act = zoom},
    {'-', .act = zoom},
    {K_TAB, "Tab", "next hole", "the next hole; Shift-Tab the one before", .act = review_next_hole},
    {K_BACK_TAB, .act = review_next_hole},
    {'n', "n", "next doubtful", "the next doubtful mark, close up; N the one before",
     .act = next_doubtful, .offered = has_doubts},
    {'N', .act = next_doubtful, .offered = has_doubts},
    {'a', "a", "add, accept", "add a hole at the cursor, or accept the doubtful mark",
     .act = accept_or_add, .at_rest = true},
    {'x', "x", "remove", "remove the hole at the cursor, or reject the doubtful mark",
     .act = act_on_hole, .at_rest = true},
    {K_DELETE, .act = act_on_hole, .at_rest = true},
    {'m', "m", "more like it", "add each spot that looks like the one at the cursor",
     .act = find_more, .offered = has_picture, .at_rest = true},
    {'u', "u", "undo", "take back the last edit", ":hole undo", .at_rest = true},
    {'d', "d", "set the size", "give all holes of this size another; D this hole alone",
     .act = act_on_hole},
    {'D', .act = act_on_hole},
    {'l', "l", "set scale", "on one hole and then on another: give their true distance",
     .act = act_on_hole, .offered = has_picture},
    {'h', "h", "hide marks", "show the bare picture, or its marks again", .act = hide_marks,
     .offered = has_backdrop},
    {'g', "g", "head to it", "move the head to the hole", .act = act_on_hole, .at_rest = true},
    {'s', "s", "save", "save the holes, as .csv or .drl", .prefill = ":save "},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen review_step = {
    .label = "Job: review",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
};
