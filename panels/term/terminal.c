#include "panels/term/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

#include <curses.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "panels/widgets/draw.h"
#include "session/signals.h"

/*
 * Kitty's key events, for every key, with releases, the base layout's key and the text; the
 * question whether it has them; focus; marked pastes. And the number pad as digits, against curses'
 * wish: in application mode PuTTY sends F1 to F4 for its Num Lock, /, * and -.
 */
#define MODES_ON "\033[>31u\033[?u\033[?1004h\033[?2004h\033>"
#define MODES_OFF "\033[?2004l\033[?1004l\033[<u"
/* For a crash, when curses cannot be asked: attributes, keypad, cursor, and the main screen. */
#define PLAIN_AGAIN "\030" MODES_OFF "\033[0m\033[?1l\033>\033[?25h\033[?1049l"
#define LARGEST_SIZE 2000 /* rows, or columns */
#define DRAIN_MS 500
#define MEMFD_CLOEXEC 1
#define NO_TERMINAL                                                                                \
    "the panel needs a terminal (over SSH, add -t); \"jogdeck run SCRIPT\" works without one"

struct terminal {
    struct terminal_setup setup;
    SCREEN *screen;
    FILE *sink; /* what curses writes to */
    struct palette palette;
    struct termios found;
    struct buffer waiting;
    nanos waiting_since;
    bool speaks_ansi;
    int rows, columns;
    unsigned long resizes; /* the count, when its windows last had that size */
    struct terminal *next; /* of those that are spare */
};

/* The selected one. A signal handler must reach it. */
static struct terminal *terminal;

/* delscreen() of ncurses 6.4 spoils the other screens, so a closed one waits for the last. */
static struct terminal *spares;
static int open_count;

/* And resize_term() resizes the windows of the other screens too. */
static unsigned long resizes;

static void fit_windows(void)
{
    wresize(stdscr, terminal->rows, terminal->columns);
    wresize(curscr, terminal->rows, terminal->columns);
    wresize(newscr, terminal->rows, terminal->columns);
    clearok(curscr, TRUE);
    terminal->resizes = resizes;
}

void terminal_select(struct terminal *chosen)
{
    if (terminal == chosen)
        return;
    terminal = chosen;
    set_term(terminal->screen);
    draw_use(&terminal->palette);
    if (terminal->resizes != resizes)
        fit_windows();
}

void terminal_mend(const struct termios *found)
{
    file_write_now(STDOUT_FILENO, PLAIN_AGAIN, sizeof PLAIN_AGAIN - 1);
    tcsetattr(STDIN_FILENO, TCSANOW, found);
}

static void restore_after_crash(void)
{
    terminal_mend(&terminal->found);
}

static void queue(const void *bytes, size_t size)
{
    if (!terminal->waiting.size)
        terminal->waiting_since = clock_now();
    buffer_add(&terminal->waiting, bytes, size);
}

static void collect(void)
{
    int fd = fileno(terminal->sink);
    char block[8192];
    off_t at = 0;

    fflush(terminal->sink);
    for (ssize_t got; (got = pread(fd, block, sizeof block, at)) > 0; at += got)
        queue(block, (size_t)got);
    if (at > 0 && ftruncate(fd, 0) == 0)
        lseek(fd, 0, SEEK_SET);
}

bool terminal_flush(void)
{
    if (!terminal->waiting.size)
        return true;

    ssize_t wrote =
        file_write_now(terminal->setup.out, terminal->waiting.data, terminal->waiting.size);
    if (wrote > 0) {
        buffer_drop(&terminal->waiting, (size_t)wrote);
        terminal->waiting_since = clock_now();
    }
    return wrote >= 0 || errno == EAGAIN || errno == EINTR;
}

nanos terminal_backlog(void)
{
    return terminal->waiting.size ? clock_now() - terminal->waiting_since + 1 : 0;
}

void terminal_show(void)
{
    refresh();
    collect();
    terminal_flush();
}

static void make_raw(void)
{
    struct termios raw = terminal->found;

    cfmakeraw(&raw);
    raw.c_cflag = terminal->found.c_cflag;
    tcsetattr(terminal->setup.in, TCSANOW, &raw);
}

void terminal_reset(void)
{
    struct winsize size;

    make_raw();
    if (ioctl(terminal->setup.out, TIOCGWINSZ, &size) == 0 && size.ws_row && size.ws_col) {
        terminal->rows = MIN_OF(size.ws_row, LARGEST_SIZE);
        terminal->columns = MIN_OF(size.ws_col, LARGEST_SIZE);
    }
    resize_term(terminal->rows, terminal->columns);
    resizes++;
    fit_windows();
}

static void take(void)
{
    terminal_reset();
    refresh();
    collect();
    /* After the switch of screens, since kitty keeps its modes for each. */
    if (terminal->speaks_ansi)
        queue(MODES_ON, sizeof MODES_ON - 1);
    signals_on_crash(terminal->setup.borrowed ? NULL : restore_after_crash);
}

/* False if it did not take all. A client's is not waited for, since a machine may be at work. */
static bool give_back(void)
{
    struct pollfd out = {.fd = terminal->setup.out, .events = POLLOUT};
    int patience = terminal->setup.borrowed ? 0 : DRAIN_MS;

    if (terminal->speaks_ansi)
        queue(MODES_OFF, sizeof MODES_OFF - 1);
    endwin();
    collect();
    while (terminal_flush() && terminal->waiting.size && poll(&out, 1, patience) > 0)
        continue;

    bool whole = !terminal->waiting.size;
    buffer_free(&terminal->waiting);
    tcflush(terminal->setup.in, TCIFLUSH); /* a held key's repeats are not for the shell */
    tcsetattr(terminal->setup.in, TCSANOW, &terminal->found);
    signals_on_crash(NULL);
    return whole;
}

static bool start_curses(struct error *error)
{
    const char *name = terminal->setup.name;

    /* A terminal that this computer has no entry for, as often over SSH, is much like xterm. */
    terminal->screen = *name ? newterm(name, terminal->sink, stdin) : NULL;
    if (!terminal->screen)
        terminal->screen = newterm("xterm", terminal->sink, stdin);
    return terminal->screen ||
           error_set(error, "no description of this terminal: install ncurses-base");
}

/* tmux holds an ESC back until it is sure that no sequence follows, by default for 500 ms. */
static long tmux_escape_time(void)
{
    const char *inside = getenv("TMUX");
    char answer[16] = "";
    // NOLINTNEXTLINE(cert-env33-c): the command is fixed
    FILE *tmux = inside && *inside
                     ? popen("timeout 0.5 tmux show -sv escape-time 2>/dev/null </dev/null", "r")
                     : NULL;

    if (!tmux)
        return 0;
    long delay = fgets(answer, sizeof answer, tmux) ? strtol(answer, NULL, 10) : 0;
    pclose(tmux);
    return delay;
}

long terminal_escape_delay_ms(void)
{
    return terminal->setup.escape_delay_ms;
}

bool terminal_describe(struct terminal_setup *setup, struct error *error)
{
    const char *name = getenv("TERM"), *no_colour = getenv("NO_COLOR");

    if (!isatty(STDOUT_FILENO) || !isatty(STDIN_FILENO))
        return error_set(error, NO_TERMINAL);
    setlocale(LC_CTYPE, "");
    *setup = (struct terminal_setup){.in = STDIN_FILENO,
                                     .out = STDOUT_FILENO,
                                     .utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0,
                                     .colour = !no_colour || !*no_colour,
                                     .escape_delay_ms = tmux_escape_time()};
    text_copy(setup->name, sizeof setup->name, name ? name : "");
    return true;
}

static bool take_spare(void)
{
    for (struct terminal **at = &spares, *spare; (spare = *at); at = &spare->next) {
        if (strcmp(spare->setup.name, terminal->setup.name) != 0)
            continue;
        set_term(terminal->screen = spare->screen);
        terminal->sink = spare->sink;
        *at = spare->next;
        free(spare);
        return true;
    }
    return false;
}

/* Of the selected terminal, which then is none. */
static void retire_screen(void)
{
    terminal->next = spares;
    spares = terminal;
    terminal = NULL;
    for (struct terminal *spare; !open_count && (spare = spares); free(spare)) {
        spares = spare->next;
        delscreen(spare->screen);
        fclose(spare->sink);
    }
}

static bool start(struct error *error)
{
    if (!isatty(terminal->setup.out) || tcgetattr(terminal->setup.in, &terminal->found) != 0)
        return error_set(error, NO_TERMINAL);
    if (take_spare())
        return true;

    int fd = (int)syscall(SYS_memfd_create, "screen", MEMFD_CLOEXEC);
    terminal->sink = fd >= 0 ? fdopen(fd, "w") : tmpfile();
    if (!terminal->sink)
        return error_set(error, "cannot set up the screen: %s", strerror(errno));
    if (start_curses(error))
        return true;
    fclose(terminal->sink);
    return false;
}

struct terminal *terminal_open(const struct terminal_setup *setup, struct error *error)
{
    terminal = mem_alloc(1, sizeof *terminal);
    terminal->setup = *setup;
    /* A server's own locale says nothing of its clients'. Those without UTF-8 get only ASCII. */
    if (setup->borrowed && strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        terminal->setup.utf8 &= setlocale(LC_CTYPE, "C.UTF-8") != NULL;
    if (!start(error)) {
        free(terminal);
        return terminal = NULL;
    }

    const char *place = tigetstr("cup");
    if (!place) {
        retire_screen();
        error_format(
            error,
            "this terminal (TERM=%s) cannot place its cursor; \"jogdeck run\" needs no screen",
            setup->name);
        return NULL;
    }
    terminal->speaks_ansi = strncmp(place, "\033[", 2) == 0;
    terminal->rows = getmaxy(stdscr);
    terminal->columns = getmaxx(stdscr);
    open_count++;
    nonl();
    typeahead(-1);
    keypad(stdscr, TRUE);
    draw_start(&terminal->palette, terminal->setup.utf8, setup->colour);
    take();
    return terminal;
}

bool terminal_close(void)
{
    bool whole = give_back();

    if (terminal->setup.borrowed) {
        close(terminal->setup.in);
        close(terminal->setup.out);
    }
    open_count--;
    retire_screen();
    return whole;
}

void terminal_suspend(void)
{
    give_back();
    signals_suspend();
    take();
}

int terminal_key(const char *sequence)
{
    int code = terminal ? key_defined(sequence) : 0;

    return code > 0 ? code : 0;
}
