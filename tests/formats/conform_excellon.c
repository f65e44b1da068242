/* Real drill files against expected.tsv and ambiguous.tsv in the data folder. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "formats/holefile.h"
#include "formats/textfile.h"

#define TOLERANCE_MM 0.01
#define MOST_SIZES 64

enum column { NAME, HOLES, SLOTS, XMIN, YMIN, XMAX, YMAX, XMEAN, YMEAN, DIAMETERS, COLUMNS };
enum outcome { RIGHT, REFUSED, WRONG };

/* The flags that the table's notes imply. */
static const char *const remedies[][2] = {
    {"ambiguous-allegro-inch-35.drl", "--units inch --format 3.5"},
    {"ambiguous-pulsonix-metric-35.drl", "--format 3.5"},
    {"ambiguous-ultiboard-no-tools.drl", "--units inch --tools unknown"},
    {"ambiguous-allegro-route-no-tools.drl", "--units inch --format 3.5"},
};

static bool same_sizes(const struct holes *holes, const char *list)
{
    double sizes[MOST_SIZES];
    bool used[MOST_SIZES] = {false};
    size_t count = 0;

    for (char *end; *list && count < MOST_SIZES; list = end + (*end != 0))
        sizes[count++] = strtod(list, &end);
    for (size_t i = 0; i < holes->count; i++) {
        bool known = false;
        for (size_t k = 0; k < count; k++)
            if (fabs(sizes[k] - holes->items[i].diameter) <= TOLERANCE_MM)
                known = used[k] = true;
        if (!known)
            return false;
    }
    return !memchr(used, false, count);
}

static bool matches(const struct holes *holes, size_t slots, char **row)
{
    struct box box = holes_bounds(holes);
    double found[] = {box.low.x, box.low.y, box.high.x, box.high.y, 0, 0};

    if (holes->count != strtoul(row[HOLES], NULL, 10) || slots != strtoul(row[SLOTS], NULL, 10))
        return false;
    for (size_t i = 0; i < holes->count; i++) {
        found[XMEAN - XMIN] += holes->items[i].x / (double)holes->count;
        found[YMEAN - XMIN] += holes->items[i].y / (double)holes->count;
    }
    for (int i = XMIN; i <= YMEAN && holes->count > 0; i++)
        if (fabs(found[i - XMIN] - strtod(row[i], NULL)) > TOLERANCE_MM)
            return false;
    return holes->count == 0 || same_sizes(holes, row[DIAMETERS]);
}

/* A row with no truth counts as right if the file is read at all, and only with flags. */
static enum outcome try_file(const char *data, char **row, const char *flags, struct error *error)
{
    struct holefile_options options = {0};
    struct holefile_report report;
    struct holes holes = {0};
    char path[1024], copy[128], *words[8];

    text_copy(copy, sizeof copy, flags);
    for (int count = text_split(copy, words, 8), i = 0; i < count; i += 2)
        holefile_option(&options, count - i, words + i, error);
    snprintf(path, sizeof path, "%s/excellon/%s", data, row[NAME]);
    if (!holefile_read(path, &options, &holes, &report, error))
        return REFUSED;
    bool right = *row[HOLES] == '-' ? *flags != 0 : matches(&holes, report.slots, row);
    error_format(error, "%s", report.summary);
    holes_free(&holes);
    return right ? RIGHT : WRONG;
}

static bool passes(const char *data, char **row, bool may_refuse, struct error *error)
{
    enum outcome outcome = try_file(data, row, "", error);

    if (outcome != REFUSED || !may_refuse || !strstr(error->text, " --"))
        return outcome == RIGHT;
    for (size_t i = 0; i < COUNT_OF(remedies); i++)
        if (strcmp(remedies[i][0], row[NAME]) == 0)
            return try_file(data, row, remedies[i][1], error) == RIGHT;
    return true;
}

static bool run_table(const char *data, const char *table, bool may_refuse)
{
    struct buffer text = {0};
    struct error error;
    char path[1024], *row[COLUMNS], *cells;
    int passed = 0, total = 0;

    snprintf(path, sizeof path, "%s/excellon/%s", data, table);
    if (!textfile_read(path, 1 << 20, &text, &error)) {
        puts(error.text);
        buffer_free(&text);
        return false;
    }
    char *rest = (char *)text.data;
    text_next_line(&rest);
    for (char *line; (line = text_next_line(&rest)); total++) {
        for (int i = 0; i < COLUMNS; i++)
            row[i] = strtok_r(i ? NULL : line, "\t", &cells);
        if (row[DIAMETERS] && passes(data, row, may_refuse, &error))
            passed++;
        else
            printf("FAIL %s: %s\n", line, error.text);
    }
    printf("excellon, %s: %d of %d %s\n", table, passed, total,
           may_refuse ? "right, or refused with a flag to give" : "right with no options");
    buffer_free(&text);
    return total > 0 && passed == total;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    bool expected = run_table(argv[1], "expected.tsv", false);
    return run_table(argv[1], "ambiguous.tsv", true) && expected ? 0 : 1;
}
