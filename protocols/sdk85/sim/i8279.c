#include "protocols/sdk85/sim/i8279.h"

#include <string.h>

enum command { READ_QUEUE = 2, READ_DISPLAY, WRITE_DISPLAY, BLANK, CLEAR };
enum status { FULL = 0x08, OVERRUN = 0x20 };
enum clear_bit { CLEAR_ALL = 0x01, CLEAR_QUEUE = 0x02, CLEAR_DISPLAY = 0x10 };

static uint8_t *next_cell(struct i8279 *chip)
{
    uint8_t *cell = &chip->display[chip->address];

    chip->address = (uint8_t)((chip->address + chip->steps) % sizeof chip->display);
    return cell;
}

uint8_t i8279_read(struct i8279 *chip, bool status)
{
    uint8_t key = chip->queue[0];

    if (status)
        return (uint8_t)(chip->waiting | (chip->overrun ? OVERRUN : 0)); /* eight is FULL */
    if (chip->reads_display)
        return *next_cell(chip);
    if (chip->waiting)
        memmove(chip->queue, chip->queue + 1, --chip->waiting);
    return key;
}

static uint8_t halves(unsigned two_bits)
{
    return (uint8_t)((two_bits & 2 ? 0xF0 : 0) | (two_bits & 1 ? 0x0F : 0));
}

static void clear(struct i8279 *chip, uint8_t value)
{
    chip->blank = !(value & 0x08) ? 0x00 : value & 0x04 ? 0xFF : 0x20;
    if (value & (CLEAR_DISPLAY | CLEAR_ALL))
        memset(chip->display, chip->blank, sizeof chip->display);
    if (value & (CLEAR_QUEUE | CLEAR_ALL)) {
        chip->waiting = 0;
        chip->overrun = false;
    }
}

void i8279_write(struct i8279 *chip, bool command, uint8_t value)
{
    enum command kind = value >> 5;

    if (!command) {
        uint8_t *cell = next_cell(chip);
        *cell = (uint8_t)((*cell & chip->inhibited) | (value & ~chip->inhibited));
        return;
    }
    if (kind == READ_QUEUE || kind == READ_DISPLAY)
        chip->reads_display = kind == READ_DISPLAY;
    if (kind == READ_DISPLAY || kind == WRITE_DISPLAY) {
        chip->address = value & 0x0F;
        chip->steps = value & 0x10;
    } else if (kind == BLANK) {
        chip->inhibited = halves(value >> 2);
        chip->blanked = halves(value);
    } else if (kind == CLEAR) {
        clear(chip, value);
    }
}

void i8279_press(struct i8279 *chip, uint8_t key)
{
    if (chip->waiting == I8279_QUEUE)
        chip->overrun = true;
    else
        chip->queue[chip->waiting++] = key;
}

uint8_t i8279_digit(const struct i8279 *chip, int digit)
{
    return (uint8_t)((chip->display[digit] & ~chip->blanked) | (chip->blank & chip->blanked));
}
