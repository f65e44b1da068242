#include "cli/cli.h"

static enum exit_status open_panel(int count, char **words)
{
    (void)count, (void)words;
    return cli_usage("name a subcommand");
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
