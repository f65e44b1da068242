/* F6: the machine and its port, the settings of the machine file, and the pins. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "panels/panel.h"
#include "panels/widgets/menu.h"
#include "panels/widgets/port_menu.h"
#include "panels/widgets/waveform.h"
#include "protocols/registry.h"

#define SETTINGS_WIDTH 40
#define LAST_RANK (MAX_AXES + 1)
#define ROW_MACHINE (-1)   /* the other rows are indexes of settings */
#define TYPE_IT PORT_TYPED /* the choice that opens the prompt */

struct machine_screen {
    struct menu settings;
    struct menu choices; /* for the chosen row; empty while it is not open */
    bool at_pins;
    int pin, top, page, slower; /* `slower` doubles the time of a column */
    struct waveform waveform;
};

static const char *value_of(const struct setting_value *item)
{
    return item->given ? item->given : item->preset ? item->preset : "";
}

static bool is_port(const struct setting_value *item)
{
    return text_same(item->key, "line.port");
}

/* NULL for the row of the machine. */
static const struct setting_value *chosen_setting(const struct panel *panel,
                                                  const struct machine_screen *screen)
{
    const struct settings *settings = session_settings(panel->session);
    const struct menu_item *row = menu_chosen(&screen->settings);

    return row && (size_t)row->id < settings->count ? &settings->items[row->id] : NULL;
}

static void list_setting(const struct session *session, size_t index, struct menu *menu)
{
    const struct setting_value *item = &session_settings(session)->items[index];
    const struct line_format *line = &session_driver(session)->line;
    char value[256];

    text_copy(value, sizeof value, *value_of(item) ? value_of(item) : "-");
    if (is_port(item) && !machine_port(session_machine(session)))
        text_copy(value, sizeof value, "simulator");
    else if (text_same(item->key, "line.baud"))
        snprintf(value, sizeof value, "%d", line->baud);
    else if (text_same(item->key, "line.framing"))
        snprintf(value, sizeof value, "%d%c%d", line->data_bits, line->parity, line->stop_bits);
    menu_add(menu, (int)index, item->key, value);
}

/* The link comes first, then each axis, then the rest. */
static int rank_of(const struct protocol *protocol, const char *key)
{
    const char *axis = key[1] == '.' ? strchr(protocol->axes, *key) : NULL;

    return text_starts_with(key, "line.") ? 0 : axis ? 1 + (int)(axis - protocol->axes) : LAST_RANK;
}

static void list_settings(const struct panel *panel, struct menu *menu)
{
    const struct machine *machine = session_machine(panel->session);

    menu_clear(menu);
    menu_add(menu, ROW_MACHINE, "machine", machine->protocol->name);
    for (int rank = 0; rank <= LAST_RANK; rank++)
        for (size_t i = 0; i < machine->settings.count; i++)
            if (rank_of(machine->protocol, machine->settings.items[i].key) == rank)
                list_setting(panel->session, i, menu);
}

static void open_choices(struct panel *panel, struct machine_screen *screen)
{
    const struct setting_value *item = chosen_setting(panel, screen);
    struct menu *menu = &screen->choices;
    char words[256], *rest;

    if (!item) {
        for (size_t i = 0; registry_at(i); i++)
            menu_add(menu, 0, registry_at(i)->name, registry_at(i)->title);
        menu_add(menu, TYPE_IT, "from a file", "a machine file names its machine and port");
    } else if (is_port(item)) {
        menu_add(menu, 0, "sim", "the built-in simulator");
        port_menu_add(menu);
    } else if (item->about->kind == SETTING_CHOICE || item->about->kind == SETTING_FLAG) {
        text_copy(words, sizeof words, item->about->choices ? item->about->choices : "yes|no");
        for (char *word = strtok_r(words, "|", &rest); word; word = strtok_r(NULL, "|", &rest))
            menu_add(menu, 0, word, "");
    } else {
        const char *value = value_of(item), *quote = *value ? prompt_quote(value) : "";
        panel_prompt(panel, ":set %s %s%s%s", item->key, quote, value, quote);
    }
    for (size_t i = 0; i < menu->count; i++)
        if (text_same(menu->items[i].label, menu_chosen(&screen->settings)->note))
            menu->chosen = (int)i;
}

static void take_choice(struct panel *panel, struct machine_screen *screen)
{
    const struct setting_value *item = chosen_setting(panel, screen);
    const struct menu_item *choice = menu_chosen(&screen->choices);
    const char *quote = prompt_quote(choice->label);
    char command[80];

    if (item && !is_port(item))
        snprintf(command, sizeof command, ":set %s", item->key);
    else
        text_copy(command, sizeof command, item ? ":connect" : ":machine");
    if (choice->id == TYPE_IT)
        panel_prompt(panel, "%s ", command);
    else
        panel_command(panel, "%s %s%s%s", command, quote, choice->label, quote);
    menu_free(&screen->choices);
}

static int pin_count(const struct panel *panel)
{
    const struct pin *pins = session_protocol(panel->session)->pins;
    int count = 0;

    while (pins && pins[count].name)
        count++;
    return count;
}

/* The command that sets this pin, or NULL. */
static const char *pin_command(const struct panel *panel, int index)
{
    const struct protocol *protocol = session_protocol(panel->session);
    const struct pin *pin = &protocol->pins[index];

    if (pin->settable)
        return ":pin";
    return !pin->output && session_connection(panel->session)->simlink &&
                   protocol->simulator->set_pin
               ? ":sim pin"
               : NULL;
}

static void toggle_pin(struct panel *panel, const struct machine_screen *screen)
{
    const char *command = pin_command(panel, screen->pin);
    const char *name = session_protocol(panel->session)->pins[screen->pin].name;

    panel_command(panel, "%s %s%s%s %s", command ? command : ":pin", prompt_quote(name), name,
                  prompt_quote(name),
                  waveform_level(&screen->waveform, screen->pin) == '1' ? "off" : "on");
}

static void draw_pins(const struct panel *panel, struct machine_screen *screen, struct rect area)
{
    const struct pin *pins = session_protocol(panel->session)->pins;
    struct rect inside = draw_box(area, "Pins", screen->at_pins);
    nanos column_time = (100 * MILLISECOND) << screen->slower, now = clock_now();
    int count = pin_count(panel), widest = 0;

    if (!count) {
        draw_wrapped(inside, 0, STYLE_FAINT, "This link tells nothing of the pins.");
        return;
    }
    for (int i = 0; i < count; i++)
        widest = MAX_OF(widest, draw_width(pins[i].name));
    screen->page = MAX_OF(inside.height, 1);
    screen->top = scroll_to(screen->top, screen->pin, count, screen->page);
    for (int i = screen->top; i < count && i - screen->top < inside.height; i++) {
        struct rect row = rect_row(inside, i - screen->top);
        bool chosen = screen->at_pins && i == screen->pin;
        draw_text(cut_left(&row, widest + 1), 0, 0, chosen ? STYLE_SELECTED : STYLE_PLAIN, "%s",
                  pins[i].name);
        draw_text(cut_left(&row, 4), 0, 0, STYLE_FAINT, pins[i].output ? "out" : "in");
        draw_text(cut_left(&row, 2), 0, 0, STYLE_VALUE, "%c", waveform_level(&screen->waveform, i));
        waveform_draw(&screen->waveform, i, row, column_time, now);
    }
    draw_footnote(area, STYLE_FAINT, "%d of %d, the last %.1f s", screen->pin + 1, count,
                  clock_seconds(column_time) * MAX_OF(inside.width - widest - 7, 0));
}

static void draw_explanation(const struct panel *panel, const struct machine_screen *screen,
                             struct rect area)
{
    const struct setting_value *item = chosen_setting(panel, screen);

    cut_left(&area, 1);
    if (screen->at_pins)
        draw_text(area, 0, 0, STYLE_FAINT, "%s A pulse between two polls is not seen.",
                  pin_command(panel, screen->pin) ? "Enter toggles it." : "It can only be read.");
    else
        draw_text(area, 0, 0, STYLE_FAINT, "%s",
                  item ? item->about->help : session_protocol(panel->session)->title);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    struct machine_screen *screen = own;
    const char *file = session_machine(panel->session)->file;
    int width = area.width >= 2 * SETTINGS_WIDTH - 10 ? SETTINGS_WIDTH + 8 * (area.width >= 120)
                : screen->at_pins                     ? 0
                                                      : area.width;

    if (screen->choices.count) {
        menu_draw(&screen->choices, area, menu_chosen(&screen->settings)->label, true);
        return;
    }
    list_settings(panel, &screen->settings);
    draw_explanation(panel, screen, cut_bottom(&area, area.height > 6));
    menu_draw(&screen->settings, cut_left(&area, width), file ? file_name_of(file) : "Settings",
              !screen->at_pins);
    draw_pins(panel, screen, area);
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    struct machine_screen *screen = own;

    if (screen->choices.count && key.code == K_ESCAPE) {
        menu_free(&screen->choices);
        return true;
    }
    if (screen->choices.count || !screen->at_pins)
        return menu_take_key(screen->choices.count ? &screen->choices : &screen->settings,
                             key.code);

    int pin = menu_move(screen->pin, pin_count(panel), screen->page, key.code);
    screen->pin = pin >= 0 ? pin : screen->pin;
    return pin >= 0;
}

static void change(struct panel *panel, void *own, int key)
{
    struct machine_screen *screen = own;

    (void)key;
    list_settings(panel, &screen->settings);
    if (screen->choices.count)
        take_choice(panel, screen);
    else if (screen->at_pins)
        toggle_pin(panel, screen);
    else
        open_choices(panel, screen);
}

static void switch_side(struct panel *panel, void *own, int key)
{
    struct machine_screen *screen = own;

    screen->at_pins = pin_count(panel) && (key == K_TAB ? !screen->at_pins : key == K_RIGHT);
}

static void change_time(struct panel *panel, void *own, int key)
{
    struct machine_screen *screen = own;

    (void)panel;
    screen->slower = CLAMP(screen->slower + (key == '-' ? 1 : -1), 0, 6);
}

static void save(struct panel *panel, void *own, int key)
{
    const char *file = session_machine(panel->session)->file ? session_machine(panel->session)->file
                                                             : "machine.ini";

    (void)own, (void)key;
    panel_prompt(panel, ":keep %s%s%s", prompt_quote(file), file, prompt_quote(file));
}

static bool is_browsing(const struct panel *panel, const void *own)
{
    (void)panel;
    return !((const struct machine_screen *)own)->choices.count;
}

static bool can_connect(const struct panel *panel, const void *own)
{
    return is_browsing(panel, own) && !connection_is_up(session_connection(panel->session));
}

static bool can_disconnect(const struct panel *panel, const void *own)
{
    return is_browsing(panel, own) && connection_is_up(session_connection(panel->session));
}

static void tick(struct panel *panel, void *own)
{
    struct machine_screen *screen = own;

    if (screen->waveform.protocol != session_protocol(panel->session)) {
        screen->at_pins = false;
        screen->pin = 0;
        menu_free(&screen->choices);
    }
    waveform_follow(&screen->waveform, panel->session);
}

static void close_machine(void *own)
{
    struct machine_screen *screen = own;

    menu_free(&screen->settings);
    menu_free(&screen->choices);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "change", "change the setting, or toggle the pin", .act = change},
    {K_TAB, "Tab", "pins", "go to the pins, or back", .act = switch_side, .offered = is_browsing},
    {K_LEFT, .act = switch_side, .offered = is_browsing},
    {K_RIGHT, .act = switch_side, .offered = is_browsing},
    {'c', "c", "connect", "open the port", ":connect", .offered = can_connect},
    {'d', "d", "close", "close the port", ":disconnect", .offered = can_disconnect},
    {'t', "t", "self-test", "look for what is wrong; nothing moves", ":selftest",
     .offered = is_browsing},
    {'s', "s", "save", "save the settings as a machine file", .act = save, .offered = is_browsing},
    {'n', "n", "new machine", "set up a real machine, step by step", ":screen setup",
     .offered = is_browsing},
    {'+', "+ -", .help = "a shorter or a longer past for the pins", .act = change_time},
    {'=', .act = change_time},
    {'-', .act = change_time},
    {0},
};

const struct screen machine_screen = {
    .name = "machine",
    .label = "Machine",
    .key = K_F(6),
    .bindings = bindings,
    .state_size = sizeof(struct machine_screen),
    .draw = draw,
    .take_key = take_key,
    .tick = tick,
    .close = close_machine,
};
