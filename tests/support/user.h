/* The sanitized program as a user has it: on the PATH, in the test's own scratch folder. */
#ifndef TESTS_SUPPORT_USER_H
#define TESTS_SUPPORT_USER_H

#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

/* cmocka group fixtures. Between them the folder is the current one, $ROOT is the project's,
 * and $CHECK has the sanitized build. */
int user_enter(void **state);
int user_leave(void **state);

/* As user_enter(), with a link to the project's examples in the folder. */
int user_enter_with_examples(void **state);

void user_write(const char *path, const char *text);

/* Valid until the next call. */
const char *user_read(const char *path);

/* Valid until the next command. */
struct user_result {
    const char *out, *err;
};

/* Runs a shell command with no input. Any other exit status fails the test. */
struct user_result user_shell(int status, const char *format, ...) PRINTF_LIKE(2, 3);

/* Writes the file "script", with a line end for each '|', and does "jogdeck run FLAGS script". */
struct user_result user_script(int status, const char *flags, const char *lines);

/* The output of a script that succeeds. */
const char *user_output(const char *flags, const char *lines);

/* A script that fails at its last line, with this cause. */
void user_refused(const char *flags, const char *lines, const char *cause);

/* The whole number that follows the first `label`. */
long user_number(const char *text, const char *label);

/* A command that goes on beside the test. Its standard error joins its output. */
struct user_child {
    pid_t pid;
    FILE *in, *out;
    char line[1024];
};

void user_start(struct user_child *child, const char *format, ...) PRINTF_LIKE(2, 3);
void user_tell(struct user_child *child, const char *line);

/* Its next line, without the line end; "" once it has ended. */
const char *user_hear(struct user_child *child);

/* Closes its input, sends the signal unless that is 0, and returns the exit status. */
int user_end(struct user_child *child, int signal_number);

/* A new pseudo-terminal: returns the master, and fills in the path of the other end. */
int user_terminal(char *path, size_t size);

#endif
