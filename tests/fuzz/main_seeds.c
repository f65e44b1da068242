/* Writes the seeds that are not text into a folder: small images, and each machine's wire. */
#include <limits.h>
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "protocols/registry.h"
#include "tests/support/artwork.h"
#include "tests/support/rig.h"

#define MOST_BYTES 1024
#define SIDE 16 /* pixels */

static void save(const char *folder, const char *name, const char *ending,
                 const struct buffer *bytes)
{
    char path[PATH_MAX];
    struct error error;

    snprintf(path, sizeof path, "%s/%s.%s", folder, name, ending);
    if (!file_write(path, bytes->data, MIN_OF(bytes->size, MOST_BYTES), &error)) {
        fprintf(stderr, "%s\n", error.text);
        exit(1);
    }
}

static void save_images(const char *folder)
{
    static const char *const endings[] = {"png", "rgb.png", "jpg", "progressive.jpg", "pgm", "ppm"};
    struct raster ring;

    raster_create(&ring, SIDE, SIDE);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            int square = (x - SIDE / 2) * (x - SIDE / 2) + (y - SIDE / 2) * (y - SIDE / 2);
            raster_row(&ring, y)[x] = square > 6 && square < 36 ? 20 : 230;
        }
    for (enum artwork_file kind = 0; kind < COUNT_OF(endings); kind++) {
        struct buffer file = {0};
        artwork_encode(&ring, kind, 200, &file);
        save(folder, "ring", endings[kind], &file);
        buffer_free(&file);
    }
    raster_free(&ring);
}

/* A refused request is no loss here: the greeting and the polls are still on the wire. */
static void save_wire(const char *folder, const struct protocol *protocol)
{
    static struct rig rig;

    rig_open(&rig, protocol, NULL, NULL);
    rig_do(&rig, (struct request){.kind = REQUEST_MOVE, .axes = AXIS_BIT(0), .target = {20}});
    rig_control(&rig, CONTROL_STOP, 0);
    rig_settle(&rig, 10 * SECOND);
    save(folder, protocol->name, "sent", &rig.sent);
    if (rig.received.size)
        save(folder, protocol->name, "received", &rig.received);
    rig_close(&rig);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s FOLDER\n", argv[0]);
        return 2;
    }
    save_images(argv[1]);
    for (size_t i = 0; registry_at(i); i++)
        save_wire(argv[1], registry_at(i));
    return 0;
}
