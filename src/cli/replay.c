#include "console/replay.h"

#include <errno.h>
#include <string.h>

#include "cli/cli.h"
#include "formats/textfile.h"

static enum exit_status run(int count, char **words)
{
    struct replay_result result;
    struct buffer text = {0};
    const char *path = NULL;
    struct error error;

    for (int i = 0; i < count; i++)
        if (!cli_operand(words[i], &path))
            return EXIT_USAGE;
    if (!path)
        return cli_usage("name the trace");
    buffer_add_text(&text, "");
    bool ok = textfile_read(path, TRACE_LIMIT, &text, &error) &&
              replay(path, (char *)text.data, stdout, &result, &error) &&
              (fflush(stdout) == 0 || error_set(&error, "cannot write: %s", strerror(errno)));
    buffer_free(&text);
    if (ok && result.diverged_at)
        fprintf(stderr, "%s:%zu: this driver sends other bytes than the one that was recorded\n",
                path, result.diverged_at);
    return ok ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand replay_subcommand = {
    .name = "replay",
    .usage = "TRACE",
    .summary = "decode a recorded conversation through the real driver",
    .run = run,
};
