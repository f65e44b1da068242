/*
 * The terminal. Curses draws into memory, and the result is passed on without ever blocking: a
 * terminal that stops taking output must not stop the loop that watches the machine.
 */
#ifndef PANELS_TERM_TERMINAL_H
#define PANELS_TERM_TERMINAL_H

#include <termios.h>

#include "serving/panel_host.h"

struct terminal;

/* That on the standard streams. False if there is none. */
bool terminal_describe(struct terminal_setup *setup, struct error *error);

/* Makes that one usable again, where curses cannot be asked. */
void terminal_mend(const struct termios *found);

/* A server has several. Drawing, and all below, is for the one last opened or selected. */
struct terminal *terminal_open(const struct terminal_setup *setup, struct error *error);
void terminal_select(struct terminal *chosen);

/* Gives the terminal back as it was found. False if it did not take all that this needs. */
bool terminal_close(void);

/* Gives it back, lets the shell have it, and takes it again on "fg". */
void terminal_suspend(void);

/* Takes the size anew and paints all again: after a resize, or when something else has written. */
void terminal_reset(void);

/* Ends a frame. Nothing is written unless the picture has changed. */
void terminal_show(void);

/* Passes on what the terminal will take. False if it is gone. */
bool terminal_flush(void);

/* For how long output has been waiting; 0 if none is. */
nanos terminal_backlog(void);

/* The curses key code that terminfo gives this sequence, or 0. */
int terminal_key(const char *sequence);

/* How long a multiplexer is known to hold the Esc key back. */
long terminal_escape_delay_ms(void);

#endif
