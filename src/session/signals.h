/* Signals become something that the loop polls for. A crash stops the machine on its way out. */
#ifndef SESSION_SIGNALS_H
#define SESSION_SIGNALS_H

#include <stddef.h>

/* A controller that is talking, or in the middle of a frame, is deaf to the first panic bytes. */
#define PANIC_ROUNDS 3
#define PANIC_PAUSE_MS 130

/* Catches INT, TERM, HUP, QUIT, TSTP, CONT and WINCH, and the signals of a crash. */
void signals_install(void);

/* Readable while a signal waits; -1 before signals_install(). */
int signals_fd(void);

/* The next signal that was caught, or 0. */
int signals_take(void);

/* The same for a process with no screen to redraw: it passes over WINCH and CONT. */
int signals_take_urgent(void);

/* After a crash these bytes are written to `fd`; -1 for none. They must stay where they are. */
void signals_guard(int fd, const char *bytes, size_t size);

/* Called after that, inside the handler; NULL for none. */
void signals_on_crash(void (*restore)(void));

/* Does what SIGTSTP would have done, and returns once the process goes on. */
void signals_suspend(void);

#endif
