#include <stdio.h>

#include "cli/cli.h"
#include "link/link.h"

static enum exit_status run(int count, char **words)
{
    struct buffer list = {0};
    struct error error;

    if (count && !cli_operand(words[0], NULL))
        return EXIT_USAGE;
    enum exit_status status = link_list_ports(&list, &error) ? cli_output(&list) : cli_fail(&error);
    if (status == EXIT_DONE && !list.size)
        fputs("no serial ports; plug in the adapter, and see \"dmesg\" if it stays away\n", stderr);
    buffer_free(&list);
    return status;
}

const struct subcommand ports_subcommand = {
    .name = "ports",
    .usage = "",
    .summary = "list the serial ports, with their USB names",
    .run = run,
};
