#include "cli/cli.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/registry.h"

// clang-format off
#define SUBCOMMANDS(X) \
    X(run_subcommand) \
    X(serve_subcommand) \
    X(attach_subcommand) \
    X(sim_subcommand) \
    X(ports_subcommand) \
    X(asm_subcommand) \
    X(holes_subcommand) \
    X(route_subcommand) \
    X(plot_subcommand) \
    X(gcode_subcommand) \
    X(replay_subcommand)
// clang-format on

#define DECLARE(name) extern const struct subcommand name;
#define ADDRESS(name) &(name),

SUBCOMMANDS(DECLARE)
static const struct subcommand *const subcommands[] = {SUBCOMMANDS(ADDRESS)};

/* The one being run, for its usage line. */
static const struct subcommand *current;

static const struct subcommand *find_subcommand(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        if (strcmp(subcommands[i]->name, name) == 0)
            return subcommands[i];
    return NULL;
}

static void add_usage(struct buffer *text, const char *lead, const struct subcommand *subcommand)
{
    buffer_printf(text, "%sjogdeck%s%s%s%s\n", lead, *subcommand->name ? " " : "", subcommand->name,
                  *subcommand->usage ? " " : "", subcommand->usage);
}

enum exit_status cli_fail(const struct error *error)
{
    fprintf(stderr, "%s\n", error->text);
    return EXIT_FAILED;
}

enum exit_status cli_usage(const char *format, ...)
{
    struct buffer text = {0};
    va_list args;

    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    if (text.data)
        text_defang((char *)text.data);
    fprintf(stderr, "jogdeck: %s\n", buffer_text(&text));
    buffer_clear(&text);
    add_usage(&text, "usage: ", current);
    fprintf(stderr, "%s\"jogdeck %s%s--help\" says more.\n", buffer_text(&text), current->name,
            *current->name ? " " : "");
    buffer_free(&text);
    return EXIT_USAGE;
}

enum exit_status cli_output(const struct buffer *text)
{
    struct error error;

    return file_write("-", text->data, text->size, &error) ? EXIT_DONE : cli_fail(&error);
}

bool cli_operand(const char *word, const char **operand)
{
    bool is_flag = word[0] == '-' && word[1];

    if (!is_flag && operand && !*operand) {
        *operand = word;
        return true;
    }
    if (is_flag)
        cli_usage("unknown flag %.60s", word);
    else if (!*current->name && find_subcommand(word))
        cli_usage("the subcommand %s must come before its flags", word);
    else
        cli_usage("\"%.60s\" is not expected here", word);
    return false;
}

int cli_value(int count, char **words, const char *name, const char *other_name, const char **value)
{
    if (strcmp(words[0], name) != 0 && (!other_name || strcmp(words[0], other_name) != 0))
        return 0;
    if (count < 2 || !*words[1]) {
        cli_usage("%s needs a value", words[0]);
        return -1;
    }
    *value = words[1];
    return 2;
}

int cli_machine_flag(int count, char **words, struct machine_choice *choice)
{
    const char *pair = NULL;
    struct error error;
    int used = cli_value(count, words, "-m", "--machine", &choice->name);

    if (used > 0 && !registry_find(choice->name, &error)) {
        cli_usage("%s", error.text);
        return -1;
    }
    used = used ? used : cli_value(count, words, "-p", "--port", &choice->port);
    used = used ? used : cli_value(count, words, "-c", "--config", &choice->file);
    used = used ? used : cli_value(count, words, "--rom", NULL, &choice->rom);
    used = used ? used : cli_value(count, words, "--set", NULL, &pair);
    if (pair && (choice->override_count == MAX_OVERRIDES || !strchr(pair, '='))) {
        cli_usage("--set takes KEY=VALUE, at most %d times", MAX_OVERRIDES);
        return -1;
    }
    if (pair)
        choice->overrides[choice->override_count++] = pair;
    return used;
}

int cli_session_flag(int count, char **words, struct machine_choice *choice)
{
    int used = cli_machine_flag(count, words, choice);

    return used ? used : cli_value(count, words, "--trace", NULL, &choice->trace);
}

static void add_overview(struct buffer *text)
{
    const struct protocol *protocol;

    buffer_add_text(text, "\nSubcommands, each with its own --help:\n");
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        add_usage(text, "  ", subcommands[i]);
        buffer_printf(text, "      %s\n", subcommands[i]->summary);
    }
    buffer_add_text(text, "\nMachines:\n");
    for (size_t i = 0; (protocol = registry_at(i)); i++)
        buffer_printf(text, "  %-12s%s%s\n", protocol->name, protocol->title,
                      i ? "" : " (default)");
    buffer_add_text(text,
                    "\nA FILE of - is standard input. Exit status: 0 done, 1 the input or the\n"
                    "machine failed, 2 wrong usage.\n");
}

static enum exit_status show(bool version)
{
    struct buffer text = {0};

    if (version) {
        buffer_add_text(&text, "jogdeck " JOGDECK_VERSION "\n");
    } else {
        add_usage(&text, "usage: ", current);
        buffer_printf(&text, "      %s\n", current->summary);
        if (current->flags)
            buffer_printf(&text, "\n%s", current->flags);
        if (!*current->name)
            add_overview(&text);
    }
    enum exit_status status = cli_output(&text);
    buffer_free(&text);
    return status;
}

static enum exit_status run_current(int count, char **words)
{
    char **split = mem_alloc(2 * (size_t)count, sizeof *split);
    int total = 0;

    for (int i = 0; i < count; i++) {
        bool version = strcmp(words[i], "--version") == 0;
        if (version || strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            free(split);
            return show(version);
        }
        char *equals = text_starts_with(words[i], "--") ? strchr(words[i], '=') : NULL;
        split[total++] = words[i];
        if (equals) {
            *equals = 0;
            split[total++] = equals + 1;
        }
    }
    enum exit_status status = current->run(total, split);
    free(split);
    return status;
}

/* The port would get a closed stream's number, and our messages would go to the machine. */
static void plug_standard_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) != fd)
            abort();
}

int cli_main(int count, char **words, const struct subcommand *panel)
{
    plug_standard_streams();
    signal(SIGXFSZ, SIG_IGN); /* a file past its quota is reported, as a full disk is */
    current = panel;
    if (count < 1 || words[0][0] == '-')
        return (int)run_current(count, words);
    if (!find_subcommand(words[0]))
        return (int)cli_usage("there is no subcommand \"%.40s\"", words[0]);
    current = find_subcommand(words[0]);
    return (int)run_current(count - 1, words + 1);
}
