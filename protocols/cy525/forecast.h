/* What a command or a program will do, worked out without a chip. */
#ifndef PROTOCOLS_CY525_FORECAST_H
#define PROTOCOLS_CY525_FORECAST_H

#include "protocols/cy525/listing.h"
#include "protocols/cy525/ramp.h"

#define CY_UNBOUNDED ((int64_t)1 << 40)
#define CY_MOST_INSTRUCTIONS 40000 /* well above a full buffer inside the longest loop */
#define CY_WASTED_H "the move after H is too short to reach its rate, so it ends: set N 65000"

struct cy_state {
    struct cy_registers registers;
    bool clockwise, halt_mode;
    int64_t position; /* the machine's, not the chip's */
    int64_t reading;  /* from the work zero; the chip's register is its low 16 bits */
};

/* Start from {.end = the present state}. Dowhile is taken to be high, so T falls through. */
struct cy_forecast {
    struct cy_state end;
    int64_t low, high; /* of the position; plus or minus CY_UNBOUNDED if it runs away */
    double seconds;    /* at 11 MHz */
    bool endless;
    bool continuous; /* it steps until it is aborted */
    int64_t beyond;  /* then: no earlier move goes past here in that direction */
    bool wasted_h;   /* a move after H is too short to become continuous */
    bool waits;      /* on an input */
};

void cy_forecast_command(struct cy_forecast *forecast, const struct cy_instruction *instruction);

/* The listing is closed. */
void cy_forecast_program(struct cy_forecast *forecast, const struct cy_listing *listing,
                         size_t entry);

#endif
