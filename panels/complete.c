/* Completion at the prompt, and the line that explains what is being typed. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/simulator.h"
#include "panels/widgets/prompt.h"
#include "protocols/registry.h"

#define MOST_LISTED 60

struct search {
    const char *word; /* as far as it is typed */
    char common[PROMPT_SIZE];
    size_t count, shown_from; /* a path's folder is left out of the list */
    struct buffer *choices;
    const char *command; /* its name, and once found its row */
    struct action about;
};

static void offer(struct search *search, const char *choice)
{
    size_t same = 0;

    if (strncasecmp(choice, search->word, strlen(search->word)) != 0)
        return;
    if (search->count++ == 0)
        text_copy(search->common, sizeof search->common, choice);
    while (choice[same] && choice[same] == search->common[same])
        same++;
    search->common[same] = 0;
    if (search->count <= MOST_LISTED)
        buffer_printf(search->choices, "%s  ", choice + search->shown_from);
}

static void offer_command(void *context, const char *group, const struct action *about)
{
    char name[64];

    (void)group;
    snprintf(name, sizeof name, ":%s", about->name);
    offer(context, name);
}

static void find_command(void *context, const char *group, const struct action *about)
{
    struct search *search = context;

    (void)group;
    if (text_same(about->name, search->command))
        search->about = *about;
}

static void offer_files(struct search *search)
{
    const char *slash = strrchr(search->word, '/');
    int length = slash ? (int)(slash + 1 - search->word) : 0;
    const char *home = text_starts_with(search->word, "~/") ? getenv("HOME") : NULL;
    int skipped = home != NULL; /* the tilde */
    char path[PROMPT_SIZE + 256], real[PATH_MAX + sizeof path];
    struct dirent **names;
    struct stat about;

    home = home ? home : "";
    snprintf(real, sizeof real, "%s%.*s.", home, length - skipped, search->word + skipped);
    search->shown_from = (size_t)length;
    int count = scandir(real, &names, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = names[i]->d_name;
        snprintf(path, sizeof path - 1, "%.*s%s", length, search->word, name);
        if (text_starts_with(path, search->word) && (*name != '.' || search->word[length] == '.')) {
            snprintf(real, sizeof real, "%s%s", home, path + skipped);
            if (stat(real, &about) == 0 && S_ISDIR(about.st_mode))
                text_copy(path + strlen(path), 2, "/");
            offer(search, path);
        }
        free(names[i]);
    }
    if (count >= 0)
        free(names);
}

/* The lower-case words and flags of a usage line are typed as they stand. */
static void offer_literals(struct search *search, const char *usage)
{
    char copy[128], *rest;

    text_copy(copy, sizeof copy, usage);
    for (char *word = strtok_r(copy, " []|", &rest); word; word = strtok_r(NULL, " []|", &rest))
        if (!word[strspn(word, "abcdefghijklmnopqrstuvwxyz-")] &&
            (*word != '-' || *search->word == '-'))
            offer(search, word);
}

static void offer_argument(struct search *search, const struct session *session, bool first)
{
    const struct protocol *protocol = session_protocol(session);
    const struct settings *settings = session_settings(session);
    const char *usage = search->about.usage ? search->about.usage : "";
    const struct action *action;

    if (first && text_same(search->command, "sim")) {
        for (size_t i = 0; (action = sim_command_at(protocol, i)); i++)
            offer(search, action->name);
        offer(search, "speed");
        return;
    }
    for (size_t i = 0; first && strstr(usage, "KEY") && i < settings->count; i++)
        offer(search, settings->items[i].key);
    for (size_t i = 0; first && text_same(search->command, "machine") && registry_at(i); i++)
        offer(search, registry_at(i)->name);
    for (const char *axis = protocol->axes; strstr(usage, "AXIS") && *axis; axis++)
        offer(search, (char[]){*axis, 0});
    offer_literals(search, usage);
    if ((strstr(usage, "FILE") || strstr(usage, "PORT")) && !search->count)
        offer_files(search);
}

static void name_of(const char *text, char *name, size_t size)
{
    snprintf(name, size, "%.*s", (int)strcspn(text, " "), text);
}

/* Where the word before the cursor starts. An open quote keeps its blanks. */
static size_t word_start(const char *text)
{
    size_t start = 0;
    bool quoted = false;

    for (size_t i = 0; text[i]; i++) {
        quoted ^= text[i] == '"';
        start = text[i] == ' ' && !quoted ? i + 1 : start;
    }
    return start;
}

void prompt_complete(struct prompt *prompt, const struct session *session, struct buffer *choices)
{
    char left[PROMPT_SIZE], name[64], line[3 * PROMPT_SIZE];

    text_copy(left, prompt->cursor + 1, prompt->text);
    name_of(left + (*left == ':'), name, sizeof name);

    size_t start = word_start(left);
    struct search search = {
        .word = left + start + (left[start] == '"'), .choices = choices, .command = name};
    if (start == 0)
        command_visit(session, offer_command, &search);
    else if (*left == ':')
        command_visit(session, find_command, &search);
    if (search.about.name)
        offer_argument(&search, session, start == strlen(name) + 2);
    if (search.count == 1)
        buffer_clear(choices);
    if (search.count == 0 || strlen(search.common) < strlen(search.word))
        return;

    bool whole = search.count == 1 && !text_ends_with(search.common, "/");
    const char *quote = strchr(search.common, ' ') || left[start] == '"' ? "\"" : "";
    int length = snprintf(line, sizeof line, "%.*s%s%s%s%s", (int)start, left, quote, search.common,
                          whole ? quote : "", whole ? " " : "");
    text_copy(line + length, PROMPT_SIZE, prompt->text + prompt->cursor);
    prompt_set(prompt, line);
    prompt->cursor = MIN_OF((size_t)length, prompt->cursor);
}

bool prompt_explain(const struct prompt *prompt, const struct session *session, char *text,
                    size_t size)
{
    bool ours = *prompt->text == ':';
    char name[64];
    struct search search = {.command = name};

    name_of(prompt->text + ours, name, sizeof name);
    if (ours)
        command_visit(session, find_command, &search);
    for (const struct action *word = session_protocol(session)->language;
         !ours && word && word->name; word++)
        find_command(&search, NULL, word);
    if (!search.about.name)
        return false;

    const char *usage = search.about.usage ? search.about.usage : "";
    snprintf(text, size, "%s%s%s%s: %s", ours ? ":" : "", search.about.name, *usage ? " " : "",
             usage, search.about.help);
    return true;
}
