/* The worst radius error around a whole circle, for each step angle, beside a plain DDA's. */
#include <stdio.h>

#include "tests/geometry/circle_error.h"

#define LARGE 0x1p20
#define SMALL 0x1p10
#define STRIDE 0.9 /* under a step a sample, so that every point of the path is seen */

/* A DDA takes cos a = 1 and sin a = a. In floating point, so that only the method errs. */
static double dda_error(double radius, int shift)
{
    double x = radius, y = 0, angle = ldexp(1, -shift), worst = 0;

    for (long left = lround(2 * M_PI / atan(angle)); left > 0; left--) {
        double next_x = x - angle * y;
        y += angle * x;
        x = next_x;
        worst = fmax(worst, fabs(hypot(round(x), round(y)) - radius));
    }
    return worst;
}

int main(void)
{
    printf("Interpolation: worst error around a whole circle, in steps (* the angle in use)\n");
    printf("%-12s %25s %25s\n", "", "radius 2^20", "radius 2^10");
    printf("%-12s %12s %12s %12s %12s\n", "step angle", "shifts", "plain DDA", "shifts",
           "plain DDA");
    for (int shift = 4; shift <= 20; shift += shift < 12 ? 1 : 4)
        printf("2^-%-9d %11.2f%c %12.2f %11.2f%c %12.2f\n", shift,
               circle_error(LARGE, shift, STRIDE), shift == curve_shift(LARGE) ? '*' : ' ',
               dda_error(LARGE, shift), circle_error(SMALL, shift, STRIDE),
               shift == curve_shift(SMALL) ? '*' : ' ', dda_error(SMALL, shift));
    return circle_error(LARGE, 0, STRIDE) < 1 && circle_error(SMALL, 0, STRIDE) < 1 ? 0 : 1;
}
