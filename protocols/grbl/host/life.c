/*
 * Whether the controller has kept its count. It has no such number to ask for, and its EEPROM is
 * the user's. But Grbl keeps the T word in RAM, shows it in $G, and does nothing else with it. So
 * the driver leaves a mark there. Any other line of G-code clears T, so the mark follows each batch
 * of lines. The relatives have real tool changers, and get none.
 */
#include <stdio.h>

#include "protocols/grbl/host/host.h"

#define FIRST_MARK 32 /* above the tool numbers that people use */
#define MARKS (256 - FIRST_MARK)

static bool can_mark(const struct grbl *grbl)
{
    return !grbl->facts.relative && settings_flag(&grbl->base.settings, 0, "line.mark");
}

/* A later process does not know of a shift, so a shifted frame is another life. */
void grbl_show_life(struct grbl *grbl)
{
    uint32_t shifted = 0;

    for (int axis = 0; axis < GRBL_AXES; axis++)
        shifted = (shifted + (uint32_t)grbl->shift[axis]) * 2654435761U;
    if (can_mark(grbl))
        grbl->base.state.life = shifted << 8 | (uint32_t)grbl->mark;
    else /* it cannot be 0, which would leave the count to the host */
        grbl->base.state.life = (grbl->base.nonce + shifted) << 9 | 256 | (uint32_t)grbl->mark;
}

void grbl_new_life(struct grbl *grbl)
{
    uint32_t number = grbl->mark ? (uint32_t)grbl->mark - FIRST_MARK + 1 : grbl->base.nonce;

    grbl->mark = FIRST_MARK + (int)(number % MARKS);
    grbl->marked = false;
    grbl_show_life(grbl);
}

void grbl_lose_count(struct grbl *grbl)
{
    driver_set_certainty(&grbl->base, POSITION_UNKNOWN);
    grbl->bit_down = grbl->count_left = grbl->unlocks = false;
    grbl_new_life(grbl);
}

static bool counts_zero(const struct grbl *grbl)
{
    for (int axis = 0; axis < GRBL_AXES; axis++)
        if (grbl->base.state.axes[axis].position != grbl->shift[axis])
            return false;
    return true;
}

static void meet(struct grbl *grbl)
{
    const struct axis_state *axes = grbl->base.state.axes;
    int tool = grbl->facts.has_modes ? grbl->facts.modes.tool : 0;

    grbl_new_life(grbl);
    driver_set_certainty(&grbl->base, POSITION_REPORTED);
    if (can_mark(grbl) && tool >= FIRST_MARK && tool < FIRST_MARK + MARKS) {
        grbl->mark = tool;
        grbl->marked = true;
        grbl_show_life(grbl);
    } else if (grbl->status.state == GRBL_ALARM && !counts_zero(grbl)) {
        driver_set_certainty(&grbl->base, POSITION_UNKNOWN);
    } else if (counts_zero(grbl) && (axes[0].origin || axes[1].origin || axes[2].origin)) {
        driver_say(&grbl->base, EVENT_NOTICE,
                   "the controller counts from where it was switched on, so its stored origin "
                   "may be stale: :home, or :zero");
    }
    grbl->known = true;
}

/* At rest and surveyed, after connecting, a reset or a lost link. */
void grbl_judge_count(struct grbl *grbl)
{
    bool mark_gone = grbl->marked && grbl->facts.has_modes && grbl->facts.modes.tool != grbl->mark;

    if (!grbl->known) {
        meet(grbl);
    } else if (counts_zero(grbl) && (grbl->count_left || mark_gone)) {
        grbl_lose_count(grbl);
        driver_say(&grbl->base, EVENT_NOTICE, "the controller was reset: the position is unknown");
    }
    grbl->marked &= !mark_gone;
    grbl->count_left = false;
}

bool grbl_owes_mark(const struct grbl *grbl)
{
    return !grbl->marked && can_mark(grbl) && grbl->mark_refusals < MOST_REFUSALS;
}

/* For a line that must go alone. */
void grbl_add_mark(const struct grbl *grbl, char line[GRBL_TEXT_SIZE])
{
    if (can_mark(grbl))
        grbl_add_word(line, 'T', grbl->mark);
}

void grbl_send_mark(struct grbl *grbl)
{
    char line[MARK_SIZE];

    if (!grbl_owes_mark(grbl))
        return;
    snprintf(line, sizeof line, "T%d", grbl->mark);
    grbl_send_line(grbl, BY_MARK, line, 0);
    grbl->marked = true;
    grbl->facts.modes.tool = grbl->mark; /* until a survey says otherwise */
}
