/*
 * A PROM for the manual's stand-alone circuit, figure 10.18. After a reset, a counter hands the
 * chip one byte after another, in ASCII mode, until it meets FF.
 */
#include "protocols/cy525/common.h"

#define ROM_SIZE 256 /* the figure has eight address lines */
#define STOPPER 0xFF

bool cy_make_rom(const struct driver *driver, int axis, const struct program *program,
                 struct buffer *image, struct error *error)
{
    const struct cy_driver *cy = (const struct cy_driver *)driver;
    const struct cy_registers *registers = &cy->chips[axis].registers;
    struct cy_listing listing;

    if (!cy_listing_from_program(&listing, program, error))
        return false;
    if (cy_listing_falls_off(&listing))
        return error_set(error,
                         "the program fills the buffer and has no end: make room for a last 0");

    /* The registers and the position are random at power-up. */
    buffer_printf(image, "F %d\rR %d\rS %d\rZ %d\rN %d\rA 0\rE\r", registers->first,
                  registers->rate, registers->slope, registers->divisor, registers->steps);
    cy_listing_add_lines(&listing, image);
    buffer_add_text(image, "QX\r");
    while (image->size < ROM_SIZE)
        buffer_add_byte(image, STOPPER);
    return true;
}
