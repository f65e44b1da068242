#define LANES 4
#include "geometry/holefind/convolve_lanes.h"

void convolve(const struct filter *filter, const float *const rows[], int width, float *result)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        convolve_with_avx(filter, rows, width, result);
        return;
    }
#endif
    make_all(filter, rows, width, result);
}
