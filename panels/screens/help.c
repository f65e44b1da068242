/* F1: the keys and commands, from the tables that make them work. */
#include <string.h>

#include <stdio.h>

#include "base/mem.h"
#include "commands/simulator.h"
#include "panels/panel.h"
#include "panels/widgets/pager.h"

#define NAME_WIDTH 26

struct page {
    struct rect area;
    int row;
    const char *group;
};

static void add_heading(struct page *page, const char *heading)
{
    page->row++;
    draw_text(page->area, page->row++, 0, STYLE_TITLE, "%s", heading);
}

static void add_entry(struct page *page, const char *name, const char *help)
{
    struct rect right = page->area;

    cut_left(&right, MIN_OF(NAME_WIDTH, right.width / 3 + 1));
    if (draw_text(page->area, page->row, 1, STYLE_KEY, "%s", name) >= right.left - page->area.left)
        page->row++;
    page->row += draw_wrapped(right, page->row, STYLE_PLAIN, help);
}

static void add_action(struct page *page, const char *lead, const struct action *about)
{
    char name[160];

    snprintf(name, sizeof name, "%s%s %s", lead, about->name, about->usage ? about->usage : "");
    add_entry(page, name, about->help);
}

static void add_command(void *context, const char *group, const struct action *about)
{
    struct page *page = context;

    if (!page->group || strcmp(group, page->group) != 0)
        add_heading(page, page->group = group);
    add_action(page, ":", about);
}

static void add_bindings(struct page *page, const struct binding *binding)
{
    for (; binding && binding->key; binding++)
        if (binding->name && binding->help)
            add_entry(page, binding->name, binding->help);
}

static void add_keys(struct page *page, const struct screen *screen, int key)
{
    const struct binding *binding = screen->bindings;
    char heading[64];

    while (binding && binding->key && !binding->help)
        binding++;
    if (!binding || !binding->key)
        return;
    snprintf(heading, sizeof heading, key ? "%s (F%d)" : "%s", screen->label, key - K_F0);
    add_heading(page, heading);
    add_bindings(page, binding);
}

static void add_screen(struct page *page, const struct screen *screen)
{
    add_keys(page, screen, screen->key);
    for (size_t i = 0; screen->parts && screen->parts[i]; i++)
        add_keys(page, screen->parts[i], screen->key);
}

static void add_all(const struct panel *panel, struct page *page)
{
    const struct protocol *protocol = session_protocol(panel->session);
    const struct automation *own = &session_machine(panel->session)->automation;
    const struct action *about;
    char opening[256];

    snprintf(opening, sizeof opening,
             "%s A length ends in mm, in or steps; a bare number is %s. A value marked ~ is an "
             "estimate. Up and Down recall lines, Tab completes.",
             protocol->language ? "A line typed at the prompt goes to the controller as it is, "
                                  "unless it starts with a colon."
                                : "Each command starts with a colon.",
             lengths_unit_name(lengths_bare_unit(session_settings(panel->session))));
    page->row += draw_wrapped(page->area, page->row, STYLE_PLAIN, opening);
    if (panel->previous)
        add_screen(page, panel_screens[panel->previous]);
    add_heading(page, "On every screen");
    add_bindings(page, panel_bindings);
    for (size_t i = 0; i < own->key_count; i++) {
        if (!i)
            add_heading(page, "Your keys");
        add_entry(page, own->keys[i].name, own->keys[i].command);
    }
    if (protocol->language)
        add_heading(page, "The controller's own commands");
    for (about = protocol->language; about && about->name; about++)
        add_action(page, "", about);
    command_visit(panel->session, add_command, page);
    add_heading(page, "The simulator");
    for (size_t i = 0; (about = sim_command_at(protocol, i)); i++)
        add_action(page, ":sim ", about);
    add_entry(page, ":sim speed FACTOR|auto", "how fast its time runs");
    for (size_t i = 0; panel_screens[i]; i++)
        if (i != panel->previous || !i)
            add_screen(page, panel_screens[i]);
}

static void draw(struct panel *panel, void *state, struct rect area)
{
    struct pager *pager = state;
    struct rect inside = draw_box(area, "Help", true);
    struct page measured = {.area = {.width = inside.width}};

    add_all(panel, &measured);
    pager_fit(pager, measured.row, area);
    add_all(panel, &(struct page){.area = inside, .row = -pager->top});
}

static bool take_key(struct panel *panel, void *state, struct key key)
{
    (void)panel;
    return pager_take_key(state, key.code);
}

static void enter(struct panel *panel, void *state)
{
    (void)panel;
    *(struct pager *)state = (struct pager){0};
}

static const struct binding bindings[] = {
    {K_UP, "Up Down PgUp PgDn", .hint = "scroll"},
    {0},
};

const struct screen help_screen = {
    .name = "help",
    .label = "Help",
    .key = K_F(1),
    .bindings = bindings,
    .state_size = sizeof(struct pager),
    .draw = draw,
    .take_key = take_key,
    .enter = enter,
};
