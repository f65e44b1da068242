/* A list from which one row is chosen. */
#ifndef PANELS_WIDGETS_MENU_H
#define PANELS_WIDGETS_MENU_H

#include <stddef.h>

#include "panels/widgets/draw.h"

struct menu_item {
    char *label, *note;
    int id; /* the owner's own */
};

/* Start from {0}. */
struct menu {
    struct menu_item *items;
    size_t count, capacity;
    int chosen, top, page;
};

void menu_add(struct menu *menu, int id, const char *label, const char *note);

/* NULL if it is empty. */
const struct menu_item *menu_chosen(const struct menu *menu);

/* The arrows, Page Up and Down, Home and End. False for any other key. */
bool menu_take_key(struct menu *menu, int key);

/* Chooses the row with this label, or else the first that starts with it. False if none does. */
bool menu_seek(struct menu *menu, const char *start);

/* In a box. Returns its inside. */
struct rect menu_draw(struct menu *menu, struct rect area, const char *title, bool focused);

/* Empties it, but keeps the chosen row for when it is filled anew. */
void menu_clear(struct menu *menu);

/* Empties it, and goes back to the first row. */
void menu_free(struct menu *menu);

/* For a list that is drawn by other means: the row that a key leads to, or -1 for another key. */
int menu_move(int chosen, int count, int page, int key);

#endif
