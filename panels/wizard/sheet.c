/* The wizard's layout: the row of steps, and the notes and keys beside the map. */

#include <ctype.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/large_readout.h"
#include "panels/wizard/wizard.h"

#define NOTES_WIDTH 35
#define NARROWEST_MAP 24
#define FEWEST_NOTES 4 /* rows, which the list of keys leaves */
#define WIDE_FROM 120  /* columns, from which the notes are wider */
#define WIDE_NOTES 48
#define TALL_FROM 34 /* rows, from which wide notes have large figures above them */

struct stage {
    const char *name;
    enum step step;
    unsigned job; /* for STEP_RUN and STEP_END: the ability of the job, if the course has two */
};

static const struct stage courses[][8] = {
    [COURSE_SCAN] = {{"Source", STEP_SOURCE, 0},
                     {"Frame", STEP_FRAME, 0},
                     {"Scan", STEP_RUN, CAN_SCAN},
                     {"Review", STEP_REVIEW, 0},
                     {"Place", STEP_PLACE, 0},
                     {"Drill", STEP_RUN, CAN_DRILL},
                     {"Next board", STEP_END, 0}},
    [COURSE_HOLES] = {{"Source", STEP_SOURCE, 0},
                      {"Review", STEP_REVIEW, 0},
                      {"Place", STEP_PLACE, 0},
                      {"Drill", STEP_RUN, 0},
                      {"Next board", STEP_END, 0}},
    [COURSE_CUT] = {{"Source", STEP_SOURCE, 0},
                    {"Place", STEP_DRAWING, 0},
                    {"Cut", STEP_RUN, 0},
                    {"Done", STEP_END, 0}},
    [COURSE_BOARD] = {{"Source", STEP_SOURCE, 0},
                      {"Steps", STEP_BOARD, 0},
                      {"Make", STEP_RUN, 0},
                      {"Done", STEP_END, 0}},
    [COURSE_TURN] = {{"Source", STEP_SOURCE, 0},
                     {"Stock", STEP_DRAWING, 0},
                     {"Turn", STEP_RUN, 0},
                     {"Done", STEP_END, 0}},
    [COURSE_RASTER] = {{"Measure", STEP_RUN, 0}, {"Done", STEP_END, 0}},
};

static bool is_at(const struct wizard *wizard, const struct job *job, const struct stage *stage)
{
    enum step step =
        wizard->step == STEP_FILES || wizard->step == STEP_READING ? STEP_SOURCE : wizard->step;

    if (step == STEP_END && (job->phase == JOB_FAILED || job->dry))
        step = STEP_RUN;
    return stage->step == step && (!stage->job || stage->job & job->type->abilities);
}

struct rect wizard_trail(const struct wizard *wizard, const struct session *session,
                         struct rect area)
{
    struct rect row = cut_top(&area, area.height > 8);
    const struct stage *first = courses[wizard->course];

    for (const struct stage *stage = first; stage->name; stage++)
        draw_stage(&row, stage->name, stage == first, is_at(wizard, session_job(session), stage));
    return area;
}

/* Two to a row where both are short. Enter and Esc are on the line of hints. */
static int draw_keys(const struct panel *panel, const struct wizard *wizard, struct rect area)
{
    int row = -1, half = area.width / 2 + 1, column = area.width;

    for (const struct binding *key = panel_screen(panel)->bindings; key->key; key++) {
        if (key->key == K_ENTER || !key->hint || (key->offered && !key->offered(panel, wizard)))
            continue;

        int width = draw_width(key->name) + 1 + draw_width(key->hint);
        bool beside = column < half && half + width <= area.width;
        row += !beside;
        column = draw_text(area, row, beside ? half : 0, STYLE_KEY, "%s", key->name);
        column = draw_text(area, row, column + 1, STYLE_PLAIN, "%s", key->hint);
    }
    return row + 1;
}

struct sheet wizard_sheet(struct panel *panel, const struct wizard *wizard, struct rect area,
                          const char *title)
{
    struct sheet sheet = {.map = wizard_trail(wizard, panel->session, area)};
    int width = area.width < NOTES_WIDTH + NARROWEST_MAP ? area.width
                : area.width < WIDE_FROM                 ? NOTES_WIDTH
                                                         : WIDE_NOTES;
    struct rect side = cut_right(&sheet.map, width);

    if (area.width >= WIDE_FROM && area.height >= TALL_FROM && wizard->step != STEP_REVIEW)
        large_readout_draw(panel->session, &side, 0);
    sheet.notes = draw_box(side, title, true);

    int rows = draw_keys(panel, wizard, (struct rect){.width = sheet.notes.width});
    if (rows && sheet.notes.height > rows + FEWEST_NOTES) {
        draw_keys(panel, wizard, cut_bottom(&sheet.notes, rows));
        draw_divider(cut_bottom(&sheet.notes, 1), 0, NULL, true);
    }
    return sheet;
}

void sheet_note(struct sheet *sheet, enum style style, const char *format, ...)
{
    char text[1024];

    FORMAT_INTO(text, format);
    cut_top(&sheet->notes, draw_wrapped(sheet->notes, 0, style, text));
}

void sheet_note_sentence(struct sheet *sheet, enum style style, const char *text)
{
    if (*text)
        sheet_note(sheet, style, "%c%s", toupper((unsigned char)*text), text + 1);
}

void sheet_note_increment(struct sheet *sheet, const struct session *session)
{
    struct rect row = cut_bottom(&sheet->notes, 1);
    char increment[32];

    jog_keys_describe(session, increment, sizeof increment);
    draw_text(row, 0, draw_text(row, 0, 0, STYLE_LABEL, "Increment "), STYLE_VALUE, "%s",
              increment);
}
