/* The wizard's steps, and the ways from one to another. */
#include "panels/wizard/wizard.h"

#include <string.h>

const struct screen *const wizard_steps[STEP_COUNT + 1] = {
    [STEP_SOURCE] = &source_step, [STEP_FILES] = &files_step, [STEP_FRAME] = &frame_step,
    [STEP_REVIEW] = &review_step, [STEP_PLACE] = &place_step, [STEP_DRAWING] = &drawing_step,
    [STEP_RUN] = &run_step,       [STEP_END] = &end_step,     [STEP_READING] = &reading_step,
    [STEP_BOARD] = &board_step,
};

bool wizard_is_shown(const struct panel *panel)
{
    return panel_screens[panel->screen]->parts == wizard_steps;
}

void wizard_go(struct panel *panel, struct wizard *wizard, enum step step)
{
    if (wizard_is_shown(panel))
        jog_keys_cancel(&panel->jog, panel->session);
    wizard->step = step;
    if (wizard_steps[step]->enter)
        wizard_steps[step]->enter(panel, wizard);
    panel->stale = true;
}

void wizard_back(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;

    (void)key;
    messages_dismiss(&panel->messages);
    wizard_go(panel, wizard, wizard->step == STEP_PLACE ? STEP_REVIEW : STEP_SOURCE);
}

void wizard_offer_zero(struct panel *panel, void *own, int key)
{
    (void)own, (void)key;
    panel_prompt(panel, ":zero %s",
                 strlen(session_protocol(panel->session)->axes) > 2 ? "x y" : "");
}
