#include "work/raster_order.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"

#define HEADING "jogdeck raster order 1" /* then a line for each member */
#define ORDER_LIMIT ((size_t)20 * PATH_MAX)

bool raster_order_begin(struct raster_order *order, struct error *error)
{
    if (getrandom(&order->number, sizeof order->number, 0) < 0 ||
        !getcwd(order->folder, sizeof order->folder))
        return error_set(error, "a raster cannot be begun in this folder: %s", strerror(errno));
    order->number |= 1;
    return true;
}

void raster_order_path(const struct raster_order *order, const char *name, char path[2 * PATH_MAX])
{
    snprintf(path, (size_t)2 * PATH_MAX, "%s%s%s", *name == '/' ? "" : order->folder,
             *name == '/' ? "" : "/", name);
}

static void path_beside(const char *journal, char path[2 * PATH_MAX])
{
    const char *name = file_name_of(journal);

    snprintf(path, (size_t)2 * PATH_MAX, "%.*sorder-of-%s.txt", (int)(name - journal), journal,
             name);
}

void raster_order_remove(const char *journal)
{
    char path[2 * PATH_MAX];

    path_beside(journal, path);
    unlink(path);
}

bool raster_order_keep(const struct raster_order *order, const char *journal, struct error *error)
{
    const char *texts[] = {order->folder, order->command, order->table, order->picture};
    struct buffer text = {0};
    char path[2 * PATH_MAX];

    buffer_printf(&text, HEADING "\n%u\n%.17g\n", order->number, order->timeout);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        buffer_add_escaped(&text, texts[i]);
        buffer_add_byte(&text, '\n');
    }
    path_beside(journal, path);

    /* file_write() keeps the mode of the file that it replaces. */
    int fd = open(path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    bool ok = (fd >= 0 && fchmod(fd, 0600) == 0) ||
              error_set(error, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    ok = ok && file_write(path, text.data, text.size, error);
    buffer_free(&text);
    return ok;
}

static bool parse(char *text, struct raster_order *order)
{
    char *texts[] = {order->folder, order->command, order->table, order->picture}, *lines[7];

    for (size_t i = 0; i < COUNT_OF(lines); i++)
        if (!(lines[i] = text_next_line(&text)))
            return false;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        text_unescape(lines[3 + i]);
        text_copy(texts[i], PATH_MAX, lines[3 + i]);
    }
    order->number = (uint32_t)strtoul(lines[1], NULL, 10);
    return strcmp(lines[0], HEADING) == 0 && text_to_double(lines[2], &order->timeout) &&
           order->timeout > 0 && order->timeout < 1e9;
}

bool raster_order_recall(struct raster_order *order, uint32_t number, const char *journal,
                         struct error *error)
{
    struct buffer text = {0};
    char path[2 * PATH_MAX];
    struct stat about;

    path_beside(journal, path);

    bool ok = lstat(path, &about) == 0 && S_ISREG(about.st_mode) && about.st_uid == geteuid() &&
              !(about.st_mode & (S_IRWXG | S_IRWXO)) &&
              file_read(path, ORDER_LIMIT, &text, error) && text.size &&
              parse((char *)text.data, order) && order->number == number;
    buffer_free(&text);
    return ok || error_set(error, "there is no record that you began this raster here, so nothing "
                                  "is run for it; :raster save FILE writes its rows");
}
