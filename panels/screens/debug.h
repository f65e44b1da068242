/* The debugger's screen: what its keys and its drawing share. */
#ifndef PANELS_SCREENS_DEBUG_H
#define PANELS_SCREENS_DEBUG_H

#include "panels/panel.h"
#include "protocols/debugger.h"
#include "protocols/front_panel.h"

enum debug_pane { PANE_CODE, PANE_REGISTERS, PANE_MEMORY, PANE_FRONT, PANE_COUNT };

struct debug_screen {
    enum debug_pane focus;

    /* The editor's text, as it was when it was last assembled. No lines: there is no source. */
    struct program program;
    struct buffer text;
    size_t *line_starts;
    int line_count;
    unsigned long serial;
    const struct protocol *protocol;
    bool disassembles; /* by the user's choice */

    int line, top, page; /* of the code, from 0 */
    uint32_t followed;   /* the counter that the cursor was last put on, plus one */
    int chosen_register;

    uint32_t memory_start, memory_seen; /* the latter as the driver had it */
    int cell, row_bytes, memory_rows;
    char digit; /* the first of a byte that is being typed, or 0 */
};

/* debug_code.c */
const struct debugger_type *debug_type(const struct panel *panel);
bool debug_front(const struct panel *panel, struct front_panel *front);
void debug_take_text(const struct panel *panel, struct debug_screen *state);
void debug_drop_text(struct debug_screen *state);
/* Of the first instruction at or after the cursor. */
bool debug_cursor_address(const struct panel *panel, const struct debug_screen *state,
                          uint32_t *address);
void debug_draw_code(const struct panel *panel, struct debug_screen *state, struct rect area);

/* debug_draw.c */
void debug_draw(struct panel *panel, void *own, struct rect area);

#endif
