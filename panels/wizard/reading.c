/* What a hole file leaves open: a drill file's readings side by side, or a picture's scale. */
#include <math.h>
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "panels/wizard/wizard.h"

#define CARD_WIDTH 20
#define CARD_HEIGHT 12

enum { SCALE_BY_HOLES, SCALE_BY_DPI, SCALE_WAYS };

static const struct hole_source *source_of(const struct panel *panel)
{
    return &session_work(panel->session)->source;
}

bool reading_is_open(const struct session *session)
{
    const struct hole_source *source = &session_work(session)->source;
    const struct readings *readings = &source->readings;

    if (source->refused)
        return source->scale_unknown || readings->count;
    return readings->count > 1 && readings->items[1].likelihood <= BOARD_POSSIBLE;
}

static int choice_count(const struct hole_source *source)
{
    return source->scale_unknown ? SCALE_WAYS : (int)source->readings.count;
}

/* Whether the holes that are loaded were read this way. */
static bool is_loaded(const struct panel *panel, const struct wizard *wizard, int choice)
{
    const struct reading *reading = &source_of(panel)->readings.items[choice];
    struct box box = wizard->bounds;

    return !source_of(panel)->refused && fabs(box.high.x - box.low.x - reading->width) < 1e-6 &&
           fabs(box.high.y - box.low.y - reading->height) < 1e-6;
}

static void enter(struct panel *panel, void *own)
{
    struct wizard *wizard = own;

    wizard->reading = 0;
    for (int i = 0; i < (int)source_of(panel)->readings.count; i++)
        if (is_loaded(panel, wizard, i))
            wizard->reading = i;
}

static void draw_reading(struct rect card, const struct reading *reading)
{
    static const struct {
        const char *text;
        enum style style;
    } verdicts[] = {
        [BOARD_ON_PITCH] = {"Likely: pins on a usual pitch", STYLE_GOOD},
        [BOARD_POSSIBLE] = {"Possible", STYLE_PLAIN},
        [BOARD_TOO_LARGE] = {"Unlikely: too large a board", STYLE_WARNING},
        [BOARD_CROWDED] = {"Unlikely: the holes crowd", STYLE_WARNING},
    };

    draw_text(card, 0, 0, STYLE_LABEL, "Board, in %s", lengths_either("mm", "inches"));
    draw_text(card, 1, 0, STYLE_VALUE, "%s",
              fmax(reading->width, reading->height) < 1000
                  ? SHOWN("%.1f x %.1f", reading->width, reading->height)
                  : SHOWN("%.0f x %.0f", reading->width, reading->height));
    if (reading->spacing > 0) {
        draw_text(card, 3, 0, STYLE_LABEL, "Holes apart");
        draw_text(card, 4, 0, STYLE_PLAIN, "%s", SHOWN("%.2f mm", reading->spacing));
    }
    draw_wrapped(card, 6, verdicts[reading->likelihood].style, verdicts[reading->likelihood].text);
    if (reading->zeros != ZEROS_UNKNOWN)
        draw_wrapped(card, 8, STYLE_FAINT,
                     reading->zeros == ZEROS_LEADING ? "Leading zeros are kept"
                                                     : "Trailing zeros are kept");
}

static void draw_card(struct rect box, const struct hole_source *source, int choice, bool chosen)
{
    static const char *const ways[SCALE_WAYS][2] = {
        {"Two holes", "Pick two holes on the picture, and give their true distance."},
        {"Resolution", "Give the dots an inch at which it was scanned."},
    };
    const struct reading *reading = &source->readings.items[choice];
    struct rect card = draw_box(box, NULL, chosen);
    char title[32];

    if (source->scale_unknown)
        snprintf(title, sizeof title, "%s", ways[choice][0]);
    else if (reading->digits.whole)
        snprintf(title, sizeof title, "%s %d.%d", holefile_unit_name(reading->mm_per_unit),
                 reading->digits.whole, reading->digits.fraction);
    else
        snprintf(title, sizeof title, "%s", holefile_unit_name(reading->mm_per_unit));
    draw_text(box, 0, 1, chosen ? STYLE_SELECTED : STYLE_TITLE, chosen ? "[%s]" : " %s ", title);
    if (source->scale_unknown)
        draw_wrapped(card, 0, STYLE_PLAIN, ways[choice][1]);
    else
        draw_reading(card, reading);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    const struct hole_source *source = source_of(panel);
    const struct wizard *wizard = own;
    int count = choice_count(source), shown = MAX_OF(area.width / CARD_WIDTH, 1);
    int first = scroll_to(0, wizard->reading, count, shown);

    area = wizard_trail(wizard, panel->session, area);
    draw_text(cut_top(&area, 2), 1, 1, STYLE_PLAIN,
              source->scale_unknown ? "%s: its scale is not known. How will you give it?"
                                    : "%s can be read in several ways. Which is your board?",
              file_name_of(source->path));

    struct rect row = cut_top(&area, CARD_HEIGHT);
    for (int i = first; i < MIN_OF(count, first + shown); i++)
        draw_card(cut_left(&row, CARD_WIDTH), source, i, i == wizard->reading);
    if (!source->scale_unknown && wizard->reading < count) {
        draw_right(area, 0, STYLE_FAINT, "%d of %d ", wizard->reading + 1, count);
        draw_text(area, 0, 1, STYLE_FAINT, "%s", source->readings.items[wizard->reading].flags);
    }
}

static void move(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    int next = wizard->reading + (key == K_LEFT || key == K_UP ? -1 : 1);

    wizard->reading = CLAMP(next, 0, MAX_OF(choice_count(source_of(panel)) - 1, 0));
}

static void choose(struct panel *panel, void *own, int key)
{
    const struct hole_source *source = source_of(panel);
    const char *quote = prompt_quote(source->path);
    struct wizard *wizard = own;
    char line[sizeof source->path + sizeof source->flags + 16];

    (void)key;
    messages_dismiss(&panel->messages);
    snprintf(line, sizeof line, ":load %s%s%s%s", quote, source->path, quote, source->flags);
    if (!source->scale_unknown)
        panel_command(panel, "%s %s", line, source->readings.items[wizard->reading].flags);
    else if (wizard->reading == SCALE_BY_HOLES)
        panel_command(panel, "%s --unscaled", line);
    else
        panel_prompt(panel, "%s --dpi ", line);
}

static bool has_choice(const struct panel *panel, const void *own)
{
    return ((const struct wizard *)own)->reading < choice_count(source_of(panel));
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "take this one", .act = choose, .offered = has_choice},
    {K_LEFT, "Left Right", "choose", .act = move},
    {K_RIGHT, .act = move},
    {K_UP, .act = move},
    {K_DOWN, .act = move},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen reading_step = {
    .label = "Job: reading",
    .bindings = bindings,
    .draw = draw,
    .enter = enter,
};
