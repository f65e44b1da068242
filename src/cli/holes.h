/* What the subcommands that read hole files share. */
#ifndef CLI_HOLES_H
#define CLI_HOLES_H

#include "cli/cli.h"
#include "formats/holefile.h"

/* As cli_value(), for the flags of HOLEFILE_OPTIONS_HELP. */
int cli_hole_flag(int count, char **words, struct holefile_options *options);

/* The summary and the warnings, to standard error. */
void cli_hole_report(const char *path, const struct holefile_report *report);

#endif
