#include "protocols/z80scan/timing.h"

#include <math.h>

#include "base/mem.h"
#include "protocols/z80scan/firmware/stepper.h"

#define TOP_LEVEL (Z80_RAMP_LEVELS - 1)

double z80_rate(int ticks)
{
    return 1 / clock_seconds(z80_ticks_time(ticks));
}

int z80_ticks_for(double rate)
{
    /* Rates are quoted in whole steps: 835 must mean 835.4. */
    double ticks = rate > 0 ? ceil(z80_rate(1) / (rate + 0.999)) : 0;

    return (int)MAX_OF(ticks, z80_ramp[TOP_LEVEL]);
}

nanos z80_stroke_time(int32_t length, int32_t done, int fastest_ticks)
{
    int64_t ticks = 0;

    if (length <= Z80_UNRAMPED)
        return z80_ticks_time((int64_t)done * MAX_OF(z80_ramp[Z80_STEADY_LEVEL], fastest_ticks));
    for (int leg = 0; leg <= 2 * TOP_LEVEL - Z80_STEADY_LEVEL; leg++) {
        int level = TOP_LEVEL - abs(leg - TOP_LEVEL);
        int32_t steps = MIN_OF(level == TOP_LEVEL ? length - Z80_UNRAMPED : Z80_GRID, done);
        ticks += (int64_t)steps * MAX_OF(z80_ramp[level], fastest_ticks);
        done -= steps;
    }
    return z80_ticks_time(ticks);
}

int32_t z80_stroke_progress(int32_t length, nanos time, int fastest_ticks)
{
    int32_t low = 0, high = length;

    while (low < high) {
        int32_t middle = high - (high - low) / 2;
        if (z80_stroke_time(length, middle, fastest_ticks) <= time)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}
