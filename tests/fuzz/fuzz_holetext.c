/* The text decoder, Excellon and CSV. Whatever is read must be finite, and survive being written.
 */
#include <math.h>
#include <stdlib.h>

#include "formats/holefile.h"
#include "formats/holewrite.h"
#include "formats/image.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define MOST_TO_WRITE 1000

static void write_and_read(const struct holes *holes, bool as_csv)
{
    struct holefile_report report;
    struct buffer text = {0};
    struct holes back = {0};
    struct error error;

    if (as_csv)
        holewrite_csv(holes, &text);
    if ((as_csv || holewrite_excellon(holes, &text, &error)) &&
        !(holefile_parse("-", text.data, text.size, NULL, &back, &report, &error) &&
          back.count == holes->count))
        abort();
    buffer_free(&text);
    holes_free(&back);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct holefile_options choices[] = {
        {0},
        {.mm_per_unit = 25.4, .sizes_optional = true, .decimal_mark = ','},
        {.mm_per_unit = 1, .digits = {3, 5}, .zeros = ZEROS_LEADING, .decimal_mark = '.'},
    };
    struct holefile_report report;
    struct holes holes = {0};
    struct error error;

    if (image_format(data, size))
        return 0;
    holefile_recognise(data, size);
    holefile_parse("-", data, size, &choices[size % 3], &holes, &report, &error);
    bool fits_a_drill_file = true;
    for (const struct hole *hole = holes.items; holes.count && hole < holes.items + holes.count;
         hole++) {
        if (!(fabs(hole->x) <= HOLES_REACH_MM && fabs(hole->y) <= HOLES_REACH_MM &&
              hole->diameter >= 0))
            abort();
        fits_a_drill_file &= hole->diameter <= 100;
    }
    if (holes.count <= MOST_TO_WRITE)
        write_and_read(&holes, size % 2 || !fits_a_drill_file);
    holes_free(&holes);
    return 0;
}
