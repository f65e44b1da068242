/* F3: what the editor's keys and its drawing share. */
#ifndef PANELS_SCREENS_EDITOR_H
#define PANELS_SCREENS_EDITOR_H

#include "panels/panel.h"
#include "panels/screens/text_check.h"
#include "panels/widgets/text_edit.h"

#define LONGEST_SHOWN 1000 /* bytes of a line */

/* Two of these differ if the controller, its program or its settings may have changed between. */
struct editor_target {
    int axis;
    uint32_t nonce, boot_id;
    unsigned long interventions, failures;
};

/* How far the editing of a text had got when another axis was selected. */
struct shelved_edit {
    bool is_kept;
    unsigned long serial;
    struct text_edit edit;
    size_t saved_at;
};

struct editor {
    struct text_edit edit;
    struct text_check check;
    bool needs_check;
    struct editor_target checked_for;
    unsigned long serial; /* of the document that is being edited */
    size_t saved_at;      /* the count of changes at which the text is that of its file */
    int top, left, page;
    int goal;     /* the column that up and down keep to, from 1; 0 for the cursor's own */
    bool is_sent; /* as the text is now */
    struct editor_target sent_to;
    struct buffer cut_lines;
    bool cutting;
    int axis; /* that was last shown */
    struct shelved_edit shelf[MAX_AXES];
    char sought[80];
    int paused_at; /* the line, or 0 */
};

void editor_draw(struct editor *editor, const struct panel *panel, struct rect area);

/* The column in which this byte of the text is shown, from 0. */
int editor_column(const struct editor *editor, size_t at);

/* ---- editor_debug.c ---- */

bool editor_has_debugger(const struct session *session);

/* The axis whose program holds this line. */
int editor_axis_at(const struct session *session, int line);

/* Where the selected axis's program is in this text. No line, if the controller has another. */
struct program_point editor_locate(const struct editor *editor, const struct session *session);

/* Two columns before a line: its breakpoint, and whether a program is there. */
void editor_draw_marks(const struct editor *editor, const struct session *session, struct rect area,
                       int line);

/* The registers, the position, and what the program does; on a tall screen, the path too. */
void editor_draw_debugger(const struct panel *panel, struct rect area);

/* Whether the machine has any use for a text. */
bool editor_runs_text(const struct session *session);

#endif
