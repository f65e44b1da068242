/* The discs among a page's shapes, from the SVG that poppler writes: one element a line, in points.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "formats/image/decoders.h"

#define LONGEST_LINE 8192 /* a longer one is no disc */
#define MOST_POINTS 256
#define MOST_DISCS 100000
#define FEWEST_POINTS 8
#define MM_PER_POINT (MM_PER_INCH / 72)
#define PALEST_INK 75    /* per cent */
#define SLACK_SHARE 0.06 /* of the radius: printers' drivers round to their own dots */
#define SLACK_MM 0.02

struct path {
    struct point points[MOST_POINTS]; /* on it: the ends of its parts, and the middles of curves */
    int count;
};

/* Reads so many numbers, which commas, blanks or per cent signs part. False if there are fewer. */
static bool read_numbers(const char **text, double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        *text += strspn(*text, " ,%");
        numbers[i] = strtod(*text, &end);
        if (end == *text || !isfinite(numbers[i]))
            return false;
        *text = end;
    }
    return true;
}

/* Its value, whether that is given in a style or as an attribute; "" if it is not there. */
static const char *value_of(const char *element, const char *name)
{
    for (const char *at = element; (at = strstr(at + 1, name));)
        if (strchr(" ;\"", at[-1]) && (at[strlen(name)] == ':' || at[strlen(name)] == '='))
            return at + strlen(name) + strspn(at + strlen(name), ":=\"");
    return "";
}

/* With a colour of that shade, which is given in per cent. */
static bool is_painted(const char *element, const char *name, bool dark)
{
    const char *colour = value_of(element, name);
    double parts[3];

    if (strncmp(colour, "rgb(", 4) != 0)
        return false;
    colour += 4;
    return read_numbers(&colour, parts, 3) &&
           (parts[0] + parts[1] + parts[2] < 3 * PALEST_INK) == dark;
}

static bool read_path(const char *text, struct path *path)
{
    for (path->count = 0; path->count < MOST_POINTS - 1;) {
        text += strspn(text, " Z");
        char command = *text++;
        double v[6];
        if (command == 'C' && path->count > 0 && read_numbers(&text, v, 6)) {
            struct point from = path->points[path->count - 1];
            path->points[path->count++] = (struct point){(from.x + 3 * (v[0] + v[2]) + v[4]) / 8,
                                                         (from.y + 3 * (v[1] + v[3]) + v[5]) / 8};
            path->points[path->count++] = (struct point){v[4], v[5]};
        } else if ((command == 'M' || command == 'L') && read_numbers(&text, v, 2)) {
            path->points[path->count++] = (struct point){v[0], v[1]};
        } else {
            return command == '"' && path->count > 0;
        }
    }
    return false;
}

/* A disc is a filled circle, or the dot of a round pen. */
static bool read_disc(const char *element, bool dark, struct hole *disc)
{
    const char *matrix = strchr(value_of(element, "transform"), '(');
    double m[6] = {1, 0, 0, 1, 0, 0}, least = INFINITY, most = 0;
    struct path path;

    if (!read_path(value_of(element, "d"), &path) ||
        (matrix && !read_numbers(&(const char *){matrix + 1}, m, 6)))
        return false;
    struct box box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (struct point *at = path.points; at < path.points + path.count; at++) {
        *at = (struct point){(m[0] * at->x + m[2] * at->y + m[4]) * MM_PER_POINT,
                             (m[1] * at->x + m[3] * at->y + m[5]) * MM_PER_POINT};
        box = box_include(box, *at);
    }
    struct point centre = {(box.low.x + box.high.x) / 2, (box.low.y + box.high.y) / 2};
    for (int i = 0; i < path.count; i++) {
        least = fmin(least, point_distance(centre, path.points[i]));
        most = fmax(most, point_distance(centre, path.points[i]));
    }
    double pen =
        is_painted(element, "stroke", dark)
            ? strtod(value_of(element, "stroke-width"), NULL) * hypot(m[0], m[1]) * MM_PER_POINT
            : 0;
    *disc = (struct hole){centre.x, centre.y, least + most + pen};
    if (!isfinite(centre.x + centre.y + disc->diameter))
        return false;
    if (most <= SLACK_MM / 2)
        return pen > 0 && strncmp(value_of(element, "stroke-linecap"), "round", 5) == 0;
    return path.count >= FEWEST_POINTS && most - least <= SLACK_MM + SLACK_SHARE * most &&
           is_painted(element, "fill", dark);
}

/* Letters and clipping paths have no paint of their own, and so are passed over. */
void image_read_svg_discs(FILE *svg, bool dark, struct holes *discs)
{
    char line[LONGEST_LINE];
    struct hole disc;

    while (discs->count < MOST_DISCS && fgets(line, sizeof line, svg))
        if (strncmp(line + strspn(line, " "), "<path ", 6) == 0 && read_disc(line, dark, &disc))
            holes_add(discs, disc);
}
