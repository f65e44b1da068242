/* A board: its steps, and its layers over each other as they will lie on the table. */
#include <stdio.h>

#include "base/mem.h"
#include "commands/placing.h"
#include "jobs/board/board.h"
#include "jobs/board/mirrors.h"
#include "panels/wizard/map.h"
#include "panels/wizard/wizard.h"

static const struct board *board_of(const struct panel *panel)
{
    return &session_work(panel->session)->board;
}

static enum style style_of(const struct board_step *step)
{
    enum board_layer layer = step->action == BOARD_CUT ? board_layer_of(step->file) : LAYER_OTHER;

    return step->mirror.about == MIRROR_UNKNOWN ? STYLE_ERROR
           : layer == LAYER_FRONT               ? STYLE_WARNING
           : layer == LAYER_BACK                ? STYLE_GOOD
                                                : STYLE_PLAIN;
}

static void draw_layer(struct map *map, const struct board_step *step,
                       const struct transform *placement)
{
    const struct picture *picture = &step->picture;
    struct transform mirror = mirror_transform(step->mirror);
    struct transform both = transform_after(placement, &mirror);

    for (size_t i = 0; i < picture->stroke_count; i++)
        if (picture->strokes[i].kind == STROKE_CUT)
            canvas_line(&map->canvas, transform_point(&both, picture->strokes[i].from),
                        transform_point(&both, picture->strokes[i].to), style_of(step));
    for (size_t i = 0; i < picture->holes.slot_count; i++)
        canvas_line(&map->canvas, transform_point(&both, picture->holes.slots[i].from),
                    transform_point(&both, picture->holes.slots[i].to), style_of(step));
    map_holes(map, &picture->holes, &both, 0);
}

void board_draw_layers(const struct panel *panel, const struct wizard *wizard, struct rect area,
                       const struct transform *placement)
{
    const struct board *board = board_of(panel);
    struct box box = transform_box(placement, board_bounds(board));
    struct map map;

    map_begin(&map, panel->session, area, board->back_first ? "Back up" : "Front up",
              map_with_head(panel->session, box_include(box, (struct point){0, 0})), false);
    for (size_t i = 0; i < board->count; i++)
        if (!wizard->layer || wizard->layer == i + 1 || board->steps[i].action == BOARD_DRILL)
            draw_layer(&map, &board->steps[i], placement);
    map_machine(&map);
    map_end(&map);
}

static void describe_step(const struct board_step *step, struct buffer *text)
{
    const struct mirror *mirror = &step->mirror;

    if (step->action == BOARD_LEVEL)
        buffer_add_text(text, "level: probe a height map");
    else if (step->action == BOARD_FLIP)
        buffer_printf(text, "flip, %s",
                      mirror->about == MIRROR_X   ? "left to right"
                      : mirror->about == MIRROR_Y ? "top to bottom"
                                                  : "and mark two holes");
    else
        buffer_printf(text, "%s %s", step->action == BOARD_CUT ? "cut" : "drill", step->file);
    if (step->action == BOARD_CUT && mirror->about != MIRROR_NONE)
        buffer_add_text(text, mirror->about == MIRROR_UNKNOWN ? ": is it mirrored?" : ", mirrored");
    if (mirror->about >= MIRROR_X)
        buffer_printf(text, " about %c = %s", mirror->about == MIRROR_X ? 'x' : 'y',
                      SHOWN("%.3f mm", mirror->at));
}

void board_note_steps(const struct panel *panel, const struct wizard *wizard, size_t done,
                      struct sheet *sheet)
{
    const struct board *board = board_of(panel);

    for (size_t i = 0; i < board->count; i++) {
        enum style style = wizard->layer == i + 1 ? STYLE_SELECTED : style_of(&board->steps[i]);
        struct rect words = sheet->notes, number = cut_left(&words, board->count < 10 ? 2 : 3);
        struct buffer text = {0};

        describe_step(&board->steps[i], &text);
        if (i < done)
            draw_text(number, 0, 0, STYLE_GOOD, "%s", glyph("✓", "*"));
        else
            draw_text(number, 0, 0, style, "%zu", i + 1);
        cut_top(&sheet->notes, draw_wrapped(words, 0, style, buffer_text(&text)));
        buffer_free(&text);
    }
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct board *board = board_of(panel);
    const struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "The steps");
    struct transform placement = UNMOVED;
    struct error error;

    sheet_note_increment(&sheet, panel->session);
    if (!placing_transform(panel->session, WORK_HOLES, &placement, &error) ||
        !board_check(board, &error) || !mirrors_check(board, &error))
        sheet_note(&sheet, STYLE_ERROR, "%s", error.text);
    board_note_steps(panel, wizard, 0, &sheet);
    board_draw_layers(panel, wizard, sheet.map, &placement);
}

/* After the last file come all of them again. */
static void next_layer(struct panel *panel, void *own, int key)
{
    const struct board *board = board_of(panel);
    struct wizard *wizard = own;

    (void)key;
    do
        wizard->layer = (wizard->layer + 1) % (board->count + 1);
    while (wizard->layer && !*board->steps[wizard->layer - 1].file);
}

/* The command answers with the steps, which are on the screen already. */
static void change_steps(struct panel *panel, const char *how, const char *answer)
{
    unsigned long failures = session_tally(panel->session)->failures;

    panel_command(panel, ":board %s %s", how, answer);
    if (session_tally(panel->session)->failures == failures)
        messages_dismiss(&panel->messages);
}

/* The one that is shown alone, or else the first of which it is not known; from 1, or 0. */
static size_t step_to_mirror(const struct panel *panel, const struct wizard *wizard)
{
    const struct board *board = board_of(panel);
    size_t step = wizard->layer;

    for (size_t i = 0; i < board->count && !step; i++)
        step = board->steps[i].mirror.about == MIRROR_UNKNOWN ? i + 1 : 0;
    return step;
}

static void take_mirror(struct panel *panel, void *own, const char *text)
{
    size_t step = step_to_mirror(panel, own);
    char how[32];

    snprintf(how, sizeof how, step ? "mirrored %zu" : "mirrored", step);
    change_steps(panel, how, text);
}

static void take_flip(struct panel *panel, void *own, const char *text)
{
    (void)own;
    change_steps(panel, "flip", text);
}

static void ask(struct panel *panel, void *own, int key)
{
    if (key == 'f')
        panel_ask(panel, "How it is turned over (marks, x LENGTH or y LENGTH)", take_flip);
    else if (step_to_mirror(panel, own))
        panel_ask(panel, "About which line it is mirrored (no, x LENGTH or y LENGTH)", take_mirror);
    else
        panel_ask(panel, "A step's number, and no, x LENGTH or y LENGTH", take_mirror);
}

static void enter(struct panel *panel, void *own)
{
    (void)panel;
    ((struct wizard *)own)->layer = 0;
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "start", .command = ":board start", .at_rest = true},
    JOG_BINDINGS,
    {K_TAB, "Tab", "one layer", "show the next layer alone, with the holes", .act = next_layer},
    {'z', "z", "zero here", "make this position the work zero; Enter confirms",
     .act = wizard_offer_zero},
    {'c', "c", "from corner", "count the board from its lower left corner",
     .act = place_change_side},
    {'m', "m", "mirrored?", "say how a file is mirrored: no, or about which line", .act = ask},
    {'f', "f", "flip", "say how the board is turned over: marks, or about which line", .act = ask},
    {'s', "s", "save", "save the steps, for the next board", .prefill = ":board save "},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen board_step = {
    .label = "Job: a board's steps",
    .bindings = bindings,
    .lists_keys = true,
    .draw = draw,
    .jogs = panel_can_jog,
    .enter = enter,
};
