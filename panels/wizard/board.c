/* Before a board is made: its steps, and its layers over each other as they will be on the table.
 */
#include "jobs/board/board.h"
#include "base/mem.h"
#include "commands/placing.h"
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

static void draw_layers(const struct panel *panel, const struct wizard *wizard, struct rect area,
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

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct board *board = board_of(panel);
    const struct wizard *wizard = own;
    struct sheet sheet = wizard_sheet(panel, wizard, area, "The steps");
    struct transform placement = mirror_transform((struct mirror){.about = MIRROR_NONE});
    struct error error;

    sheet_note_increment(&sheet, panel->session);
    if (!placing_transform(panel->session, WORK_HOLES, &placement, &error) ||
        !board_check(board, &error) || !mirrors_check(board, &error))
        sheet_note(&sheet, STYLE_ERROR, "%s", error.text);
    for (size_t i = 0; i < board->count; i++) {
        struct buffer line = {0};
        board_write_step(&board->steps[i], &line);
        draw_text(cut_top(&sheet.notes, 1), 0, 0,
                  wizard->layer == i + 1 ? STYLE_SELECTED : style_of(&board->steps[i]), "%zu %s",
                  i + 1, buffer_text(&line));
        buffer_free(&line);
    }
    draw_layers(panel, wizard, sheet.map, &placement);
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

static void offer_mirror(struct panel *panel, void *own, int key)
{
    const struct board *board = board_of(panel);
    size_t step = ((struct wizard *)own)->layer;

    (void)key;
    for (size_t i = 0; i < board->count && !step; i++)
        step = board->steps[i].mirror.about == MIRROR_UNKNOWN ? i + 1 : 0;
    if (step)
        panel_prompt(panel, ":board mirrored %zu ", step);
    else
        panel_prompt(panel, ":board mirrored ");
}

static void change_corner(struct panel *panel, void *own, int key)
{
    bool is_on = mounting_placement(&session_work(panel->session)->mounting, WORK_HOLES)->cornered;

    (void)own, (void)key;
    panel_command(panel, ":corner %s", is_on ? "off" : "on");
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
    {'c', "c", "from corner", "count the board from its lower left corner", .act = change_corner},
    {'m', "m", "mirrored?", "say how a file is mirrored: no, or about which line",
     .act = offer_mirror},
    {'f', "f", "flip", "say how the board is turned over: marks, or about which line",
     .prefill = ":board flip "},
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
