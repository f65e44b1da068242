#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "cli/cli.h"
#include "formats/textfile.h"
#include "protocols/registry.h"
#include "toolpath/print.h"
#include "toolpath/read.h"

static bool read_path(const char *name, const char *axes, struct toolpath *path,
                      struct error *error)
{
    struct buffer text = {0};
    int line = 0;

    if (!textfile_read(name, PATH_FILE_LIMIT, &text, error)) {
        buffer_free(&text);
        return false;
    }

    bool ok =
        toolpath_read(buffer_text(&text), &(struct path_options){.axes = axes}, path, &line, error);
    if (ok && path->computed_line) {
        line = path->computed_line;
        ok = error_set(error, "this counts on a position that only the machine will know, such as "
                              "a probe's result, so it has no plain form; :cut can run it, and "
                              ":level follows a surface without it");
    }
    if (ok && !toolpath_moves(path))
        ok = error_set(error, "there is no move in it");
    if (!ok)
        error_locate(error, name, line);
    buffer_free(&text);
    return ok;
}

static void warn(const char *name, int line, const char *text)
{
    struct error notice;

    if (!line)
        return;
    error_format(&notice, "%s", text);
    error_locate(&notice, name, line);
    fprintf(stderr, "%s\n", notice.text);
}

static bool choose_axes(const char *machine, const char **axes)
{
    const struct protocol *protocol = machine ? registry_find(machine, &(struct error){0}) : NULL;

    if (machine && (!protocol || !(protocol->abilities & (CAN_CUT | CAN_TURN)))) {
        cli_usage("\"%.40s\" is no machine that cuts", machine);
        return false;
    }
    if (!*axes)
        *axes = protocol ? protocol->axes : "xyz";
    if (strcmp(*axes, "xyz") == 0 || strcmp(*axes, "xy") == 0 || strcmp(*axes, "xz") == 0)
        return true;
    cli_usage("the axes are xyz, xy or xz");
    return false;
}

static enum exit_status run(int count, char **words)
{
    const char *name = NULL, *output = "-", *machine = NULL, *axes = NULL;
    struct toolpath path = {0};
    struct buffer text = {0};
    struct error error;

    for (int i = 0, used; i < count; i += used ? used : 1) {
        used = cli_value(count - i, words + i, "-o", "--output", &output);
        used = used ? used : cli_value(count - i, words + i, "-m", "--machine", &machine);
        used = used ? used : cli_value(count - i, words + i, "--axes", NULL, &axes);
        if (used < 0 || (!used && !cli_operand(words[i], &name)))
            return EXIT_USAGE;
    }
    if (!name)
        return cli_usage("name the job's file");
    if (!choose_axes(machine, &axes))
        return EXIT_USAGE;

    bool ok = read_path(name, axes, &path, &error);
    if (ok) {
        warn(name, path.start_line,
             "this moves from where the head stands, which is taken to be the work zero");
        warn(name, path.unread_line, "this follows the end of the program, and is left out");
        toolpath_print(&path, axes, &text);
    }
    ok = ok && file_write(output, text.data, text.size, &error);
    toolpath_free(&path);
    buffer_free(&text);
    return ok ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand gcode_subcommand = {
    .name = "gcode",
    .usage = "FILE [FLAGS]",
    .summary = "print a job as plain G-code, with cycles and subroutines written out",
    .flags = "  -o, --output FILE    where it goes; - is standard output, the default\n"
             "  -m, --machine NAME   read it with this machine's axes\n"
             "  --axes AXES          or name them: xyz, the default, xy or xz\n",
    .run = run,
};
