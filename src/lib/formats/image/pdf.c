/* A page of a PDF, drawn by poppler's programs. They get the file as their standard input. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/mem.h"
#include "formats/image/decoders.h"

#define USUAL_DPI 600
#define POINTS_PER_INCH 72
#define POLL_MS 20
#define PATIENCE_S 60
#define MOST_INFO_BYTES ((size_t)1 << 20)

extern char **environ;

struct helper {
    pid_t pid;
    FILE *output;
};

/* Its output is a socket, which unlike a pipe is closed to other children from the start. */
static bool start(char *const words[], int input, struct helper *helper, struct error *error)
{
    posix_spawn_file_actions_t actions;
    int ends[2];

    if (lseek(input, 0, SEEK_SET) < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
        return error_set(error, "%s", strerror(errno));
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    int failure = posix_spawnp(&helper->pid, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (failure) {
        close(ends[0]);
        return error_set(error, "cannot start %s (%s): install poppler-utils, or export a PNG",
                         words[0], strerror(failure));
    }
    helper->output = fdopen(ends[0], "r");
    return true;
}

/* Each program does its work first, and then writes all of its output. */
static bool await(const struct helper *helper, struct meter *meter, struct error *error)
{
    struct pollfd output = {fileno(helper->output), POLLIN, 0};

    for (int turn = 0; turn < PATIENCE_S * 1000 / POLL_MS && !meter_cancelled(meter); turn++)
        if (poll(&output, 1, POLL_MS) > 0)
            return true;
    return error_set(error, "the page was not drawn within the limit of %d s", PATIENCE_S);
}

static void finish(const struct helper *helper)
{
    kill(helper->pid, SIGKILL);
    fclose(helper->output);
    while (waitpid(helper->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
}

/* What follows the last line that starts so; a title may hold such a line too. "" if none does. */
static const char *after_last(const char *text, const char *start)
{
    const char *last = "";

    while ((text = strstr(text, start)))
        last = text += strlen(start);
    return last;
}

/* The page's sides in points. The picture has the crop box, which is what viewers show. */
static bool ask_size(int input, char *page, struct image *image, double sides[2],
                     struct error *error)
{
    char *words[] = {
        (char[]){"pdfinfo"}, (char[]){"-f"}, page, (char[]){"-l"}, page, (char[]){"-"}, NULL};
    struct buffer info = {0};
    struct helper helper;
    char *end;

    if (!start(words, input, &helper, error))
        return false;
    bool ok = await(&helper, image->meter, error);
    for (int c; ok && info.size < MOST_INFO_BYTES && (c = getc(helper.output)) != EOF;)
        buffer_add_byte(&info, c ? (uint8_t)c : ' ');
    finish(&helper);
    long pages = strtol(after_last(buffer_text(&info), "\nPages:"), NULL, 10);
    image->pages = (int)CLAMP(pages, 0, IMAGE_PAGE_LIMIT);
    const char *size = strstr(after_last(buffer_text(&info), "\nPages:"), " size:");
    sides[0] = strtod(size ? size + strlen(" size:") : "", &end);
    sides[1] = strtod(end + strspn(end, " x"), NULL);
    buffer_free(&info);
    return ok;
}

static bool draw_page(int input, struct image *image, struct error *error)
{
    double dpi = image->drawing_dpi > 0 ? image->drawing_dpi : USUAL_DPI, sides[2];
    char page[16], resolution[32], first[] = "1";
    struct helper helper;

    /* Asked about a page that is not there, pdfinfo says nothing at all. */
    snprintf(page, sizeof page, "%d", MAX_OF(image->page, 1));
    meter_report(image->meter, 0);
    if (!ask_size(input, page, image, sides, error) ||
        (image->pages == 0 && image->page > 1 && !ask_size(input, first, image, sides, error)))
        return false;
    if (image->pages == 0)
        return error_set(error, "damaged, cut short or locked by a password");
    if (!image_has_page(image, error))
        return false;
    for (int i = 0; i < 2; i++)
        sides[i] = fmin(fmax(ceil(sides[i] / POINTS_PER_INCH * dpi), 0), UINT32_MAX);
    if (!image_fits(image, (unsigned long)sides[0], (unsigned long)sides[1], error)) {
        error_prefix(error, "give a lower --dpi: at %.0f, ", dpi);
        error->code = ERROR_NEEDS_FLAG;
        return false;
    }
    snprintf(resolution, sizeof resolution, "%.6f", dpi);
    char *words[] = {(char[]){"pdftoppm"},
                     (char[]){"-gray"},
                     (char[]){"-cropbox"},
                     (char[]){"-r"},
                     resolution,
                     (char[]){"-f"},
                     page,
                     (char[]){"-l"},
                     page,
                     (char[]){"-"},
                     NULL};
    if (!start(words, input, &helper, error))
        return false;
    bool ok = await(&helper, image->meter, error) &&
              (image_read_pnm(helper.output, image, error) ||
               error_set(error, "pdftoppm could not draw page %s", page));
    finish(&helper);
    image->dpi_across = image->dpi_down = dpi;
    return ok;
}

/* Bytes that are only in memory go to a file with no name. Close what is not `file`. */
static FILE *on_disk(FILE *file)
{
    if (fileno(file) >= 0)
        return file;

    FILE *copy = tmpfile();
    char block[BUFSIZ];
    size_t size;

    rewind(file);
    while (copy && (size = fread(block, 1, sizeof block, file)) > 0 && fwrite(block, size, 1, copy))
        continue;
    if (!copy || (fflush(copy) == 0 && !ferror(copy)))
        return copy;
    fclose(copy);
    return NULL;
}

bool image_read_pdf(FILE *file, struct image *image, struct error *error)
{
    FILE *input = on_disk(file);
    bool ok = input ? draw_page(fileno(input), image, error)
                    : error_set(error, "cannot make a temporary file: %s", strerror(errno));

    if (input && input != file)
        fclose(input);
    return ok;
}

void image_list_pdf_discs(FILE *file, const struct image *image, bool dark, struct holes *discs)
{
    char page[16];
    char *words[] = {(char[]){"pdftocairo"},
                     (char[]){"-svg"},
                     (char[]){"-f"},
                     page,
                     (char[]){"-l"},
                     page,
                     (char[]){"-"},
                     (char[]){"-"},
                     NULL};
    FILE *input = on_disk(file);
    struct helper helper;
    struct error ignored;

    snprintf(page, sizeof page, "%d", MAX_OF(image->page, 1));
    if (input && start(words, fileno(input), &helper, &ignored)) {
        if (await(&helper, image->meter, &ignored))
            image_read_svg_discs(helper.output, dark, discs);
        finish(&helper);
    }
    if (input && input != file)
        fclose(input);
}
