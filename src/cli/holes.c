#include "cli/holes.h"

#include <stdio.h>

int cli_hole_flag(int count, char **words, struct holefile_options *options)
{
    struct error error;
    int used = holefile_option(options, count, words, &error);

    if (used < 0)
        cli_usage("%s", error.text);
    return used;
}

void cli_hole_report(const char *path, const struct holefile_report *report)
{
    struct error name; /* which makes the path safe to print */

    error_format(&name, "%s", path);
    fprintf(stderr, "%s: %s\n", name.text, report->summary);
    for (size_t i = 0; i < report->warning_count; i++)
        fprintf(stderr, "%s: warning: %s\n", name.text, report->warnings[i]);
}

static enum exit_status run(int count, char **words)
{
    struct holefile_options options = {0};
    struct holefile_report report;
    struct holes holes = {0};
    const char *path = NULL, *output = "-";
    struct error error;

    for (int i = 0, used; i < count; i += used ? used : 1) {
        used = cli_hole_flag(count - i, words + i, &options);
        used = used ? used : cli_value(count - i, words + i, "-o", "--output", &output);
        if (used < 0 || (!used && !cli_operand(words[i], &path)))
            return EXIT_USAGE;
    }
    if (!path)
        return cli_usage("name a drill file, a CSV or an image");
    if (!holefile_read(path, &options, &holes, &report, &error))
        return cli_fail(&error);
    cli_hole_report(path, &report);
    bool written = holefile_write(output, &holes, &error);
    holes_free(&holes);
    return written ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand holes_subcommand = {
    .name = "holes",
    .usage = "FILE [-o OUT] [FLAGS]",
    .summary = "print the round holes of a drill file, a CSV or an image, as CSV in mm",
    .flags = "  -o, --output OUT        write to a file; Excellon if its name ends in "
             ".drl\n" HOLEFILE_OPTIONS_HELP,
    .run = run,
};
