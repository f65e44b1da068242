#define LANES 8
#include "geometry/holefind/convolve_lanes.h"

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) void
convolve_with_avx(const struct filter *filter, const float *const rows[], int width, float *result)
{
    make_all(filter, rows, width, result);
}
#endif
