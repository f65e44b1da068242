/* Choosing a file, folder by folder. */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/mem.h"
#include "base/text.h"
#include "panels/wizard/wizard.h"

enum entry { ENTRY_FOLDER, ENTRY_FILE, ENTRY_OTHERS };

static const char *command_for(const struct wizard *wizard)
{
    return wizard->course == COURSE_BOARD ? ":board" : ":load";
}

/* This only shortens the list: a file is read by what it holds, whatever its name. */
static bool is_named_for(enum course course, const char *name)
{
    const char *endings = course == COURSE_BOARD ? " board "
                          : course == COURSE_HOLES
                              ? " drl xln exc drd ncd drill nc tap txt csv tsv pdf png jpg jpeg "
                                "tif tiff bmp pbm pgm ppm pnm "
                              : " ngc nc gcode gc g gco tap cnc pts txt ";
    const char *dot = strrchr(name, '.');
    char word[NAME_MAX + 3];

    snprintf(word, sizeof word, " %s ", dot ? dot + 1 : "");
    for (char *at = word; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return strstr(endings, word);
}

/* Adds it if it is of the wanted kind. Returns whether it is a file that was left out. */
static bool add_entry(struct wizard *wizard, const char *name, enum entry wanted, bool all)
{
    char path[PATH_MAX + NAME_MAX + 2], size[32];
    struct stat about;

    snprintf(path, sizeof path, "%s%s", wizard->folder, name);
    if ((*name == '.' && strcmp(name, "..") != 0) || stat(path, &about) != 0)
        return false;
    snprintf(path, sizeof path, "%s/", name);
    snprintf(size, sizeof size, "%6lld KB", ((long long)about.st_size + 1023) / 1024);
    if (wanted == ENTRY_FOLDER && S_ISDIR(about.st_mode))
        menu_add(&wizard->menu, ENTRY_FOLDER, path, "");
    if (wanted != ENTRY_FILE || !S_ISREG(about.st_mode))
        return false;
    if (!all && !is_named_for(wizard->course, name))
        return true;
    menu_add(&wizard->menu, ENTRY_FILE, name, size);
    return false;
}

static void list_folder(struct panel *panel, struct wizard *wizard, bool all)
{
    struct dirent **names;
    int count = scandir(*wizard->folder ? wizard->folder : ".", &names, NULL, alphasort),
        others = 0;
    char label[32];

    menu_free(&wizard->menu);
    *wizard->typed = 0;
    if (count < 0) {
        session_say(panel->session, MESSAGE_ERROR, "%s: %s", wizard->folder, strerror(errno));
        menu_add(&wizard->menu, ENTRY_FOLDER, "../", "");
        return;
    }
    if (wizard->course == COURSE_BOARD)
        menu_add(&wizard->menu, ENTRY_FILE, "./", "the board's files are in this folder");
    for (int i = 0; i < count; i++)
        add_entry(wizard, names[i]->d_name, ENTRY_FOLDER, all);
    for (int i = 0; i < count; i++) {
        others += add_entry(wizard, names[i]->d_name, ENTRY_FILE, all);
        free(names[i]);
    }
    free(names);
    snprintf(label, sizeof label, "(list %d other file%s)", others, others == 1 ? "" : "s");
    if (others && wizard->course != COURSE_BOARD)
        menu_add(&wizard->menu, ENTRY_OTHERS, label, "");
}

static void enter(struct panel *panel, void *own)
{
    list_folder(panel, own, false);
}

/* The folder stays relative, and ends in a slash unless it is empty. */
static void change_folder(char *folder, size_t size, const char *name)
{
    size_t length = strlen(folder), last = length ? length - 1 : 0;

    while (last && folder[last - 1] != '/')
        last--;
    if (strcmp(name, "../") == 0 && length && strcmp(folder + last, "../") != 0)
        folder[last] = 0;
    else if (length + strlen(name) < size)
        text_copy(folder + length, size - length, name);
}

static void open_chosen(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    const struct menu_item *item = menu_chosen(&wizard->menu);
    char path[PATH_MAX + NAME_MAX + 4];

    (void)key;
    *wizard->typed = 0;
    if (item && item->id == ENTRY_FOLDER) {
        change_folder(wizard->folder, sizeof wizard->folder, item->label);
        enter(panel, wizard);
    } else if (item && item->id == ENTRY_OTHERS) {
        list_folder(panel, wizard, true);
    } else if (item) {
        bool like_a_flag = *(*wizard->folder ? wizard->folder : item->label) == '-';
        snprintf(path, sizeof path, "%s%s%s", like_a_flag ? "./" : "", wizard->folder, item->label);

        const char *quote = prompt_quote(path);
        snprintf(wizard->loading, sizeof wizard->loading, "%s %s%s%s", command_for(wizard), quote,
                 path, quote);
        wizard->failures = session_tally(panel->session)->failures;
        panel_command(panel, "%s", wizard->loading);
    }
}

/* What has been typed goes on at the prompt. */
static void type_name(struct panel *panel, void *own, int key)
{
    struct wizard *wizard = own;
    const char *folder = wizard->folder;

    (void)key;
    panel_prompt(panel, "%s %s%s%s", command_for(wizard), *folder ? prompt_quote(folder) : "",
                 folder, wizard->typed);
    *wizard->typed = 0;
}

/* Chooses the entry that begins with what is typed. A path, or a name that is not there, is left
 * to the prompt, so that Enter never opens another file than the one that was typed. */
static bool seek(struct panel *panel, struct wizard *wizard, int key)
{
    size_t length = strlen(wizard->typed);

    if (key < 0x80 && key != '/' && length + 1 < sizeof wizard->typed) {
        wizard->typed[length] = (char)key;
        wizard->typed[length + 1] = 0;
        if (menu_seek(&wizard->menu, wizard->typed))
            return true;
        wizard->typed[length] = 0;
    }
    if (!length && (key == '/' || key == '~'))
        panel_prompt(panel, "%s ", command_for(wizard));
    else
        type_name(panel, wizard, key);
    return false;
}

static bool take_key(struct panel *panel, void *own, struct key key)
{
    struct wizard *wizard = own;

    /* A path that is pasted, or dropped on the terminal, goes to the prompt. */
    if (key.pasted && key_is_text(key.code)) {
        panel_prompt(panel, "%s ", command_for(wizard));
        return false;
    }
    if (key.pasted)
        return true;
    if (key.code == K_BACKSPACE && *wizard->typed) {
        wizard->typed[strlen(wizard->typed) - 1] = 0;
        menu_seek(&wizard->menu, wizard->typed);
        return true;
    }
    if (key_is_text(key.code) && (key.code != ':' || *wizard->typed))
        return seek(panel, wizard, key.code);
    if (key.code != K_TAB)
        *wizard->typed = 0;
    return menu_take_key(&wizard->menu, key.code);
}

static void draw(struct panel *panel, void *own, struct rect area)
{
    struct wizard *wizard = own;
    char title[PATH_MAX + 32];

    snprintf(title, sizeof title, "Choose %s in %s",
             wizard->course == COURSE_BOARD ? "a board" : "a file",
             *wizard->folder ? wizard->folder : "this folder");
    menu_draw(&wizard->menu, wizard_trail(wizard, panel->session, area), title, true);
    if (*wizard->typed)
        draw_text(area, area.height - 1, 2, STYLE_KEY, " %s ", wizard->typed);
}

static const struct binding bindings[] = {
    {K_ENTER, "Enter", "open", .act = open_chosen},
    {K_UP, "Up Down", .hint = "choose, or type a name"},
    {K_TAB, "Tab", "to the prompt", .act = type_name},
    {K_ESCAPE, .act = wizard_back},
    {0},
};

const struct screen files_step = {
    .label = "Job: file",
    .bindings = bindings,
    .draw = draw,
    .take_key = take_key,
    .enter = enter,
};
