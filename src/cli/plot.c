#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "cli/holes.h"
#include "formats/textfile.h"
#include "geometry/route.h"
#include "toolpath/draw.h"
#include "toolpath/read.h"

struct plot {
    const char *path, *output;
    struct holefile_options options;
    bool flagged;    /* a flag for hole files was given, so the file is one */
    bool keep_order; /* draw the route as the file has it */
};

static const char *title_of(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : file_name_of(path);
}

/* Without `bytes` it reads the file. */
static bool draw_holes(const struct plot *plot, const struct buffer *bytes, struct buffer *svg,
                       struct error *error)
{
    struct holefile_report report;
    struct findings findings = {0};
    struct holes holes = {0};

    if (bytes ? !holefile_inspect(plot->path, bytes->data, bytes->size, &plot->options, &holes,
                                  &findings, &report, error)
              : !holefile_survey(plot->path, &plot->options, &holes, &findings, &report, error))
        return false;
    cli_hole_report(plot->path, &report);
    if (!plot->keep_order)
        route_holes(&holes, &(struct route_options){0});
    svg_draw(&(struct drawing){title_of(plot->path), report.summary, .holes = &holes,
                               .routed = true, .findings = &findings},
             svg);
    holes_free(&holes);
    findings_free(&findings);
    return true;
}

static bool draw_path(const char *path, const char *text, struct buffer *svg, struct error *error)
{
    struct strokes strokes = {0};
    struct buffer caption = {0};
    bool ok = pathdraw_read(path, text, &strokes, &caption, error);

    if (ok)
        svg_draw(&(struct drawing){title_of(path), buffer_text(&caption), .strokes = &strokes},
                 svg);
    free(strokes.items);
    buffer_free(&caption);
    return ok;
}

/* A file that is neither holes nor a path goes to the hole reader, which says what is wrong. */
static bool draw(const struct plot *plot, const struct buffer *bytes, struct buffer *svg,
                 struct error *error)
{
    struct buffer text = {0};
    bool is_path = !plot->flagged && !holefile_recognise(bytes->data, bytes->size) &&
                   textfile_decode(plot->path, bytes->data, bytes->size, &text, error) &&
                   toolpath_recognise(buffer_text(&text));
    bool ok = is_path ? draw_path(plot->path, buffer_text(&text), svg, error)
                      : draw_holes(plot, bytes, svg, error);

    buffer_free(&text);
    return ok;
}

static bool read_words(int count, char **words, struct plot *plot)
{
    for (int i = 0, used; i < count; i += used ? used : 1) {
        used = cli_hole_flag(count - i, words + i, &plot->options);
        plot->flagged |= used > 0;
        used = used ? used : cli_value(count - i, words + i, "-o", "--output", &plot->output);
        if (!used && strcmp(words[i], "--keep-order") == 0)
            plot->keep_order = true;
        else if (used < 0 || (!used && !cli_operand(words[i], &plot->path)))
            return false;
    }
    return true;
}

static enum exit_status run(int count, char **words)
{
    struct plot plot = {0};
    struct buffer bytes = {0}, svg = {0};
    struct error error;

    if (!read_words(count, words, &plot))
        return EXIT_USAGE;
    if (!plot.path || !plot.output)
        return cli_usage(plot.path ? "give -o OUT.svg, or -o - for standard output"
                                   : "name the job's file");
    bool drawn = holefile_is_picture(plot.path) ? draw_holes(&plot, NULL, &svg, &error)
                                                : file_read_vetted(plot.path, HOLEFILE_SIZE_LIMIT,
                                                                   holefile_vet, &bytes, &error) &&
                                                      draw(&plot, &bytes, &svg, &error);
    bool ok = drawn && file_write(plot.output, svg.data, svg.size, &error);
    buffer_free(&bytes);
    buffer_free(&svg);
    return ok ? EXIT_DONE : cli_fail(&error);
}

const struct subcommand plot_subcommand = {
    .name = "plot",
    .usage = "FILE -o OUT.svg [FLAGS]",
    .summary = "draw a job: holes with their route, G-code, or a points file",
    .flags = "  -o, --output OUT.svg    the picture; - is standard output\n"
             "  --keep-order            join the holes in the file's order\n" HOLEFILE_OPTIONS_HELP,
    .run = run,
};
