/*
 * Writes transducer.pts: the mask of a focusing surface-wave transducer, as a points file.
 * Two combs interlock, and every finger is an arc about the focus. Lengths are inches.
 *
 *     cc transducer.c -lm -o transducer && ./transducer > transducer.pts
 */
#include <math.h>
#include <stdio.h>

#define FOCUS_X (-4.0)
#define FOCUS_Y 8.0
#define FIRST_RADIUS 8.0
#define WAVELENGTH 0.5 /* a finger and a gap are each a quarter of it */
#define FINGERS 16     /* of each comb */
#define PIECES 24      /* along each side of a finger */

/* Angles from the axis, in radians. */
#define TIP 0.30
#define BUS_INSIDE 0.32
#define BUS_OUTSIDE 0.38

enum pen { END = -1, MOVE, CUT };

static void put(double x, double y, enum pen pen)
{
    printf("%8.4f %8.4f %4.1f\n", x, y, (double)pen);
}

static void put_polar(double radius, double angle, enum pen pen)
{
    put(FOCUS_X + radius * cos(angle), FOCUS_Y + radius * sin(angle), pen);
}

static void put_arc(double radius, double from, double to)
{
    for (int piece = 0; piece <= PIECES; piece++)
        put_polar(radius, from + (to - from) * piece / PIECES, CUT);
}

/* One closed outline. `side` is 1 for the comb whose bus bar is above, and -1 for the other. */
static void put_comb(double radius, int side)
{
    double width = WAVELENGTH / 4;

    put_polar(radius, side * BUS_OUTSIDE, MOVE);
    for (int finger = 0; finger < FINGERS; finger++) {
        put_arc(radius + finger * WAVELENGTH, side * BUS_INSIDE, -side * TIP);
        put_arc(radius + finger * WAVELENGTH + width, -side * TIP, side * BUS_INSIDE);
    }
    put_polar(radius + (FINGERS - 1) * WAVELENGTH + width, side * BUS_OUTSIDE, CUT);
    put_polar(radius, side * BUS_OUTSIDE, CUT);
}

int main(void)
{
    put(0, 0, MOVE);
    put_comb(FIRST_RADIUS, 1);
    put_comb(FIRST_RADIUS + WAVELENGTH / 2, -1);
    put(0, 0, END);
    return fflush(stdout) != 0;
}
