#include "jobs/drill/bits.h"

#include <math.h>
#include <string.h>

#include "base/lengths.h"
#include "base/mem.h"
#include "base/text.h"
#include "geometry/slot.h"

#define UNDER_MM 0.0501 /* a bit may be so much smaller than its hole, */
#define OVER_MM 0.2001  /* or larger, and still fit */
#define CHAIN_PITCH 0.4 /* of the bit: the scallops are then 4% of it deep */
/* In widths of the bit. A longer stroke is an outline, and no work for a drill. */
#define LONGEST_CHAIN 30
#define MOST_SIZES_TOLD 40

bool bits_parse(const char *text, struct bits *bits, struct error *error)
{
    char word[32];
    struct length length;

    for (bits->count = 0; *(text += strspn(text, " \t;,")); bits->count++) {
        size_t size = strcspn(text, " \t;");
        text_copy(word, MIN_OF(size + (text[size - 1] != ','), sizeof word), text);
        text += size;
        if (bits->count == MOST_BITS)
            return error_set(error, "%d bits are the most", MOST_BITS);

        double *mm = &bits->sizes[bits->count];
        if (!text_to_double(word, mm))
            *mm = length_parse(word, &length, error) ? length_mm(length) : 0;
        if (!(*mm >= 0.05 && *mm <= 50))
            return error_set(error, "\"%s\" is no bit: give sizes in mm, as in 0.8 1 3.175", word);
    }
    return true;
}

bool bits_read(const struct settings *settings, struct bits *bits, struct error *error)
{
    const char *sizes = settings_text(settings, 0, "drill.bits");

    bits->cutter = settings_number(settings, 0, "mill.cutter_mm");
    if (bits_parse(sizes ? sizes : "", bits, error))
        return true;
    error_prefix(error, "drill.bits: ");
    return false;
}

/* ---- Choosing ---- */

enum way { WAY_DRILLED, WAY_MILLED, WAY_NONE };

struct choice {
    enum way way;
    double bit;
};

static bool can_mill(const struct bits *bits, double size)
{
    return bits->cutter > 0 && size > 0 && bits->cutter <= size + UNDER_MM;
}

/* Failing a bit that fits, and the cutter, a hole that is too small can still be opened up. */
static struct choice choose_for_hole(const struct bits *bits, double size)
{
    double above = INFINITY, below = 0;

    if (!bits->count || size == 0)
        return (struct choice){WAY_DRILLED, size};
    for (size_t i = 0; i < bits->count; i++) {
        double bit = bits->sizes[i];
        if (bit < size - UNDER_MM)
            below = fmax(below, bit);
        else if (fabs(bit - size) < fabs(above - size))
            above = bit;
    }
    if (above > size + OVER_MM && can_mill(bits, size))
        return (struct choice){WAY_MILLED, bits->cutter};
    return (struct choice){WAY_DRILLED, above <= size + OVER_MM || below == 0 ? above : below};
}

static struct choice choose_for_slot(const struct bits *bits, const struct slot *slot)
{
    if (slot->side || slot->width == 0)
        return (struct choice){WAY_NONE, 0};
    if (can_mill(bits, slot->width))
        return (struct choice){WAY_MILLED, bits->cutter};

    struct choice choice = choose_for_hole(bits, slot->width);
    return slot_length(slot) <= LONGEST_CHAIN * choice.bit ? choice : (struct choice){WAY_NONE, 0};
}

/* ---- Slots ---- */

static void add_link(struct holes *chained, const struct slot *slot, double part, double bit)
{
    struct point at = slot_point(slot, part);

    holes_add(chained, (struct hole){at.x, at.y, bit});
}

/* The ends first, and then always midway: a bit slides into a hole that is on one side only. */
static void chain(struct holes *chained, const struct slot *slot, double bit)
{
    add_link(chained, slot, 0, bit);
    if (slot_length(slot) > 0)
        add_link(chained, slot, 1, bit);
    for (int gaps = 1; slot_length(slot) / gaps > CHAIN_PITCH * bit; gaps *= 2)
        for (int gap = 0; gap < gaps; gap++)
            add_link(chained, slot, (gap + 0.5) / gaps, bit);
}

struct chain {
    size_t slot;
    double bit;
};

static int compare_chains(const void *first, const void *second)
{
    const struct chain *a = first, *b = second;

    return a->bit != b->bit ? (a->bit > b->bit) - (a->bit < b->bit)
                            : (a->slot > b->slot) - (a->slot < b->slot);
}

void bits_share(const struct bits *bits, const struct holes *holes, struct shares *shares)
{
    struct chain *chains = mem_alloc(holes->slot_count + 1, sizeof *chains);
    size_t chain_count = 0;

    for (size_t i = 0; i < holes->count; i++) {
        struct hole hole = holes->items[i];
        struct choice choice = choose_for_hole(bits, hole.diameter);
        if (choice.way == WAY_MILLED)
            holes_add(&shares->milled, hole);
        else
            holes_add(&shares->drilled, (struct hole){hole.x, hole.y, choice.bit});
    }
    for (size_t i = 0; i < holes->slot_count; i++) {
        struct choice choice = choose_for_slot(bits, &holes->slots[i]);
        if (choice.way == WAY_MILLED)
            holes_add_slot(&shares->milled, holes->slots[i]);
        if (choice.way == WAY_DRILLED)
            chains[chain_count++] = (struct chain){i, choice.bit};
        shares->left += choice.way == WAY_NONE;
    }
    qsort(chains, chain_count, sizeof *chains, compare_chains);
    for (size_t i = 0; i < chain_count; i++) {
        if (shares->chained.count < HOLES_LIMIT)
            chain(&shares->chained, &holes->slots[chains[i].slot], chains[i].bit);
        else
            shares->left++;
    }
    free(chains);
}

void shares_free(struct shares *shares)
{
    holes_free(&shares->drilled);
    holes_free(&shares->chained);
    holes_free(&shares->milled);
}

/* ---- Telling ---- */

struct tally {
    double size;
    bool slot;
    struct choice choice;
    size_t count;
};

static size_t count_in(struct tally *tallies, size_t count, struct tally one)
{
    size_t at = 0;

    while (at < count &&
           (tallies[at].slot != one.slot || tallies[at].choice.way != one.choice.way ||
            fabs(tallies[at].size - one.size) > 0.0005))
        at++;
    if (at == MOST_SIZES_TOLD)
        return count;
    if (at == count)
        tallies[count++] = one;
    tallies[at].count++;
    return count;
}

static int compare_tallies(const void *first, const void *second)
{
    const struct tally *a = first, *b = second;

    return a->slot != b->slot ? a->slot - b->slot : (a->size > b->size) - (a->size < b->size);
}

static void tell(const struct tally *tally, enum unit unit, struct buffer *text)
{
    double miss = tally->choice.bit - tally->size;

    buffer_printf(text, "%zu %s%s of ", tally->count, tally->slot ? "slot" : "hole",
                  tally->count == 1 ? "" : "s");
    if (tally->size > 0)
        buffer_add_text(text, lengths_in(unit, "%.4g mm: ", tally->size).text);
    else
        buffer_add_text(text, "unknown size: ");
    if (tally->choice.way == WAY_NONE)
        buffer_add_text(text, "not cut");
    else if (tally->choice.way == WAY_MILLED)
        buffer_add_text(text,
                        lengths_in(unit, "milled with the %.4g mm cutter", tally->choice.bit).text);
    else if (tally->size == 0)
        buffer_add_text(text, "any bit");
    else
        buffer_printf(text, "%sthe %s bit", tally->slot ? "a row of holes with " : "",
                      lengths_in(unit, "%.4g mm", tally->choice.bit).text);
    if (tally->choice.way == WAY_DRILLED && (miss < -UNDER_MM || miss > OVER_MM))
        buffer_printf(text, ", which is %s too %s", lengths_in(unit, "%.4g mm", fabs(miss)).text,
                      miss < 0 ? "small" : "large");
    buffer_add_byte(text, '\n');
}

void bits_describe(const struct bits *bits, const struct holes *holes, bool changes, enum unit unit,
                   struct buffer *text)
{
    struct tally tallies[MOST_SIZES_TOLD];
    size_t count = 0;

    for (size_t i = 0; i < holes->count; i++) {
        double size = holes->items[i].diameter;
        struct choice choice = choose_for_hole(bits, size);
        if (!changes || choice.way != WAY_DRILLED || fabs(choice.bit - size) > 0.0005)
            count = count_in(tallies, count, (struct tally){size, .choice = choice});
    }
    for (size_t i = 0; i < holes->slot_count; i++)
        if (!holes->slots[i].joined || choose_for_slot(bits, &holes->slots[i]).way == WAY_NONE)
            count = count_in(tallies, count,
                             (struct tally){holes->slots[i].width, true,
                                            .choice = choose_for_slot(bits, &holes->slots[i])});
    qsort(tallies, count, sizeof *tallies, compare_tallies);
    for (size_t i = 0; i < count; i++)
        tell(&tallies[i], unit, text);
}
