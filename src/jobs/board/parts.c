#include "jobs/board/parts.h"

#include <math.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "jobs/drill/bits.h"
#include "jobs/drill/milling.h"
#include "jobs/mounted.h"

/* "part KIND STEP WORDS". Each of the others belongs to the part before it. */
#define PART_ENTRY "part "
#define TEXT_ENTRY "part-text "
#define MIRROR_ENTRY "part-mirror "
#define HOLES_ENTRY "part-holes\n" /* a line is x, y and the diameter, in mm */
#define CHAINED_ENTRY "part-chained\n"

static const char *const kind_words[] = {
    [PART_BIT] = "bit ", [PART_LEVEL] = "level ", [PART_UNCLIP] = "unclip ",
    [PART_CUT] = "cut ", [PART_DRILL] = "drill ", [PART_FLIP] = "flip "};

/* ---- Writing ---- */

struct writer {
    struct job_log *log;
    const struct settings *settings;
    const struct board *board;
    size_t step;
    struct bits bits;
    struct shares shares; /* what is milled waits here for the last side */
};

static void add_part(struct writer *writer, enum part_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);

static void add_part(struct writer *writer, enum part_kind kind, const char *format, ...)
{
    char words[400];

    FORMAT_INTO(words, format);
    job_log_add(writer->log, PART_ENTRY "%s%zu %s", kind_words[kind], writer->step + 1, words);
}

static void add_holes(struct writer *writer, const char *word, const struct holes *holes)
{
    struct buffer rows = {0};

    for (size_t i = 0; i < holes->count; i++)
        buffer_printf(&rows, "%.5f %.5f %.4f\n", holes->items[i].x, holes->items[i].y,
                      holes->items[i].diameter);
    if (rows.size)
        job_log_add_text(writer->log, word, buffer_text(&rows));
    buffer_free(&rows);
}

static void add_mirror(struct writer *writer, struct mirror mirror)
{
    struct transform transform = mirror_transform(mirror);

    if (mirror.about != MIRROR_NONE)
        mounted_log_transform(writer->log, MIRROR_ENTRY, &transform);
}

static bool is_followed_by(const struct writer *writer, enum board_action action)
{
    return writer->step + 1 < writer->board->count &&
           writer->board->steps[writer->step + 1].action == action;
}

static void add_level(struct writer *writer, const struct board_step *step)
{
    add_part(writer, PART_BIT, "fit %s%.60s, clip the probe on, and probe z",
             is_followed_by(writer, BOARD_CUT) ? "the bit for " : "a bit",
             is_followed_by(writer, BOARD_CUT) ? step[1].file : "");
    add_part(writer, PART_LEVEL, "%.10g", step->pitch);
    add_part(writer, PART_UNCLIP, "take the probe's clip off");
}

static void add_cut(struct writer *writer, const struct board_step *step)
{
    struct holes holes = {0};

    if (!step->asks_first && (!writer->step || step[-1].action != BOARD_LEVEL))
        add_part(writer, PART_BIT, "fit the bit for %.60s, and zero z", step->file);
    add_part(writer, PART_CUT, "%s", step->file);
    job_log_add_text(writer->log, TEXT_ENTRY, step->text);
    add_mirror(writer, step->mirror);
    board_add_holes(step, &holes);
    add_holes(writer, HOLES_ENTRY, &holes);
    holes_free(&holes);
}

/* Drill files that follow each other are one part, so that each bit is fitted once. */
static void add_drilling(struct writer *writer, const struct board_step *step)
{
    struct shares *shares = &writer->shares;
    struct holes holes = {0};

    board_add_holes(step, &holes);
    while (is_followed_by(writer, BOARD_DRILL))
        board_add_holes(&writer->board->steps[++writer->step], &holes);
    bits_share(&writer->bits, &holes, shares);
    if (shares->drilled.count || shares->chained.count) {
        add_part(writer, PART_DRILL, "%s", step->file);
        add_holes(writer, HOLES_ENTRY, &shares->drilled);
        add_holes(writer, CHAINED_ENTRY, &shares->chained);
    }
    holes_free(&shares->drilled);
    holes_free(&shares->chained);
    holes_free(&holes);
}

static void add_milling(struct writer *writer)
{
    struct holes *milled = &writer->shares.milled;
    struct buffer text = {0};

    if (!milled->count && !milled->slot_count)
        return;
    milling_write(writer->settings, milled, &text);
    add_part(writer, PART_BIT, "fit the %s end mill, and zero z",
             SHOWN("%.4g mm", writer->bits.cutter));
    add_part(writer, PART_CUT, "(milling)");
    job_log_add_text(writer->log, TEXT_ENTRY, buffer_text(&text));
    buffer_free(&text);
    holes_free(milled);
}

static void add_flip(struct writer *writer, struct mirror mirror)
{
    if (mirror.about == MIRROR_NONE)
        add_part(writer, PART_FLIP, "turn the board over, and mark two holes far apart");
    else
        add_part(writer, PART_FLIP, "turn the board over, %s, about its line %c = %s",
                 mirror.about == MIRROR_X ? "left to right" : "top to bottom",
                 mirror.about == MIRROR_X ? 'x' : 'y', SHOWN("%.10g mm", mirror.at));
    add_mirror(writer, mirror);
}

bool parts_log(struct job_log *log, const struct settings *settings, const struct board *board,
               struct error *error)
{
    struct writer writer = {log, settings, .board = board};

    if (!bits_read(settings, &writer.bits, error))
        return false;
    for (; writer.step < board->count; writer.step++) {
        const struct board_step *step = &board->steps[writer.step];

        /* Wide holes would be in the probe's way, and an outline frees the board. */
        if (step->action == BOARD_CUT && board_layer_of(step->file) == LAYER_OUTLINE)
            add_milling(&writer);
        if (step->action == BOARD_LEVEL)
            add_level(&writer, step);
        else if (step->action == BOARD_CUT)
            add_cut(&writer, step);
        else if (step->action == BOARD_DRILL)
            add_drilling(&writer, step);
        else
            add_flip(&writer, step->mirror);
    }
    writer.step--;
    add_milling(&writer);
    return true;
}

/* ---- Reading ---- */

static bool read_part(const char *text, struct part *part)
{
    for (enum part_kind kind = 0; kind < COUNT_OF(kind_words); kind++) {
        const char *rest = job_read_text(text, kind_words[kind]);
        char *end;
        if (!rest)
            continue;
        *part = (struct part){kind, .step = strtoul(rest, &end, 10)};
        part->words = end + (*end == ' ');
        part->mirror = mirror_transform((struct mirror){.about = MIRROR_NONE});
        return part->step >= 1 && part->step <= BOARD_MOST_STEPS;
    }
    return false;
}

static bool read_detail(const char *entry, struct part *part)
{
    const char *text;

    if ((text = job_read_text(entry, TEXT_ENTRY)))
        part->text = text;
    else if ((text = job_read_text(entry, HOLES_ENTRY)))
        part->holes = text;
    else if ((text = job_read_text(entry, CHAINED_ENTRY)))
        part->chained = text;
    else if ((text = job_read_text(entry, MIRROR_ENTRY)))
        return part->mirrored = mounted_read_transform(text, &part->mirror);
    return true;
}

bool parts_read(const struct job_source *source, struct parts *parts)
{
    parts->count = 0;
    for (size_t i = 0; i < source->count; i++) {
        const char *text = job_read_text(source->entries[i], PART_ENTRY);
        if (text
                ? parts->count == MOST_PARTS || !read_part(text, &parts->items[parts->count++])
                : parts->count && !read_detail(source->entries[i], &parts->items[parts->count - 1]))
            return false;
    }
    for (size_t i = 0; i < parts->count; i++)
        if (parts->items[i].kind == PART_CUT && !parts->items[i].text)
            return false;
    return parts->count;
}

void parts_add_holes(const char *rows, struct holes *holes)
{
    while (rows && *rows) {
        double numbers[3];
        for (int i = 0; i < 3; i++) {
            char *end;
            numbers[i] = strtod(rows, &end);
            if (end == rows || !(fabs(numbers[i]) <= 4 * HOLES_REACH_MM))
                return;
            rows = end;
        }
        holes_add(holes, (struct hole){numbers[0], numbers[1], numbers[2]});
    }
}
