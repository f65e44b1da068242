#include <limits.h>

#include "cli/attach.h"
#include "panels/panel.h"

static enum exit_status open_panel(int count, char **words)
{
    struct machine_choice choice = {0};
    char usual[PATH_MAX];
    enum exit_status status;
    struct error error;

    for (int i = 0, used; i < count; i += used) {
        used = cli_session_flag(count - i, words + i, &choice);
        if (used < 0 || (!used && !cli_operand(words[i], NULL)))
            return EXIT_USAGE;
    }
    machine_prefer_usual(&choice, usual, sizeof usual);
    if (attach_offer(&choice, &status))
        return status;
    return panel_run(&choice, &error) ? EXIT_DONE : cli_fail(&error);
}

int main(int argc, char **argv)
{
    static const struct subcommand panel = {
        .name = "",
        .usage = "[-m MACHINE] [-p PORT] [-c FILE]",
        .summary = "open the control panel",
        .flags = MACHINE_FLAGS_HELP LINE_FLAGS_HELP,
        .run = open_panel,
    };

    return cli_main(argc - 1, argv + 1, &panel);
}
