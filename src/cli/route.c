#include "geometry/route.h"

#include "base/mem.h"
#include "base/text.h"
#include "cli/holes.h"

#define MOST_SECONDS 86400

struct route_request {
    const char *path;
    struct holefile_options reading;
    struct route_options routing;
};

static bool read_metric(const char *name, enum route_metric *metric)
{
    static const char *const names[] = {
        [ROUTE_EUCLID] = "euclid", [ROUTE_MAX] = "max", [ROUTE_SUM] = "sum"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        *metric = (enum route_metric)i;
        if (text_same(name, names[i]))
            return true;
    }
    cli_usage("--metric is euclid, max or sum");
    return false;
}

static bool read_seconds(const char *text, double *seconds)
{
    if (text_to_double(text, seconds) && *seconds > 0 && *seconds <= MOST_SECONDS)
        return true;
    cli_usage("--seconds must be above 0, and at most %d", MOST_SECONDS);
    return false;
}

/* Returns how many words it used, or -1 once the usage has been shown. */
static int read_word(int count, char **words, struct route_request *request)
{
    const char *value;
    int used = cli_value(count, words, "--metric", NULL, &value);

    if (used)
        return used > 0 && read_metric(value, &request->routing.metric) ? used : -1;
    used = cli_value(count, words, "--seconds", NULL, &value);
    if (used)
        return used > 0 && read_seconds(value, &request->routing.seconds) ? used : -1;
    used = cli_hole_flag(count, words, &request->reading);
    if (used)
        return used;
    return cli_operand(words[0], &request->path) ? 1 : -1;
}

static enum exit_status run(int count, char **words)
{
    struct route_request request = {0};
    struct holefile_report report;
    struct holes holes = {0};
    struct error error;

    for (int i = 0, used; i < count; i += used) {
        used = read_word(count - i, words + i, &request);
        if (used < 0)
            return EXIT_USAGE;
    }
    if (!request.path)
        return cli_usage("name the file of holes");
    if (!holefile_read(request.path, &request.reading, &holes, &report, &error))
        return cli_fail(&error);
    cli_hole_report(request.path, &report);

    route_holes(&holes, &request.routing);
    bool written = holefile_write("-", &holes, &error);
    holes_free(&holes);
    return written ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand route_subcommand = {
    .name = "route",
    .usage = "FILE [--metric euclid|max|sum] [--seconds S]",
    .summary = "print the holes as CSV in drilling order, tool by tool",
    .flags = "  --metric NAME           a move costs its length (euclid, the default), its longer\n"
             "                          side (max), or both sides (sum)\n"
             "  --seconds S             search this long; else a set effort, with one "
             "result\n" HOLEFILE_OPTIONS_HELP,
    .run = run,
};
