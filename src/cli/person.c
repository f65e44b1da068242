#include "cli/person.h"

#include <errno.h>
#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include "base/text.h"

#define LONGEST_REPEAT_MS 150      /* between two repeats of a held key, as most people have it */
#define LET_GO (700 * MILLISECOND) /* a key that is known to be held has been let go after this */

bool person_open(struct person *person, bool input_is_free)
{
    person->fd = input_is_free ? STDIN_FILENO : open("/dev/tty", O_RDONLY | O_CLOEXEC);
    person->length = 0;
    /* What was typed before the question is no answer to it, and may be an Enter that is held. */
    person->holds = isatty(person->fd) && poll(&(struct pollfd){person->fd, POLLIN, 0}, 1, 0) > 0;
    person->heard_at = person->holds ? clock_now() : 0;
    if (person->fd >= 0)
        tcflush(person->fd, TCIFLUSH);
    return person->fd >= 0;
}

/* Whether Enter is held down. The machine is at rest, so there is time to wait for a repeat. */
static bool is_held(const struct person *person, nanos gap)
{
    return isatty(person->fd) &&
           (gap < LONGEST_REPEAT_MS * MILLISECOND ||
            poll(&(struct pollfd){person->fd, POLLIN, 0}, 1, LONGEST_REPEAT_MS) != 0);
}

static enum answer judge(struct person *person, const char *text)
{
    nanos gap = clock_now() - person->heard_at;

    person->heard_at += gap;
    person->holds &= !*text && gap < LET_GO;
    if (!*text)
        return person->holds || is_held(person, gap) ? ANSWER_NONE : ANSWER_GO_ON;
    if (*text == ':')
        return ANSWER_COMMAND;
    /* As from yes(1). */
    return !isatty(person->fd) && (text_same(text, "y") || text_same(text, "yes")) ? ANSWER_GO_ON
                                                                                   : ANSWER_TEXT;
}

enum answer person_read(struct person *person)
{
    char letter;
    ssize_t got = read(person->fd, &letter, 1); /* the rest of a pipe is for later questions */

    if (got <= 0)
        return got < 0 && (errno == EINTR || errno == EAGAIN) ? ANSWER_NONE : ANSWER_GONE;
    if (letter != '\n') {
        person->line[person->length] = letter;
        person->length += person->length + 1 < sizeof person->line;
        return ANSWER_NONE;
    }
    bool is_cut = person->length + 1 == sizeof person->line;
    person->line[person->length] = 0;
    person->length = 0;
    return is_cut ? ANSWER_TEXT : judge(person, text_trim(person->line));
}

void person_close(struct person *person)
{
    if (person->fd > STDIN_FILENO)
        close(person->fd);
    person->fd = -1;
}
