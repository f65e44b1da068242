#include "protocols/sdk85/sim/kit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/memory_map.h"

#define KEY_INTERVAL (CLOCK_HZ / 20) /* Intel's monitor may lose one of two keys at once */
#define PORTS_A_CHIP 8
#define SHOWN_CHIPS 2 /* the third works the table's cassette deck */

// clang-format off
#define DIGIT(label, typed) {label, typed, "key " label}
static const struct front_key keys[] = {
    {"RESET", 'R', "fault reset"}, {"VECT", 'v', "interrupt"},
    DIGIT("C", 'c'), DIGIT("D", 'd'), DIGIT("E", 'e'), DIGIT("F", 'f'),
    {"STEP", 's', "key STEP"}, {"GO", 'g', "key GO"},
    DIGIT("8", '8'), DIGIT("9", '9'), DIGIT("A", 'a'), DIGIT("B", 'b'),
    {"SUBST", 'm', "key SUBST"}, {"EXAM", 'x', "key EXAM"},
    DIGIT("4", '4'), DIGIT("5", '5'), DIGIT("6", '6'), DIGIT("7", '7'),
    {"NEXT", ',', "key NEXT"}, {"EXEC", '.', "key EXEC"},
    DIGIT("0", '0'), DIGIT("1", '1'), DIGIT("2", '2'), DIGIT("3", '3'),
    {0},
};
// clang-format on

void kit_open(struct kit *kit)
{
    *kit = (struct kit){.fitted = KIT_8155S};
    memset(kit->keypad.display, 0xFF, sizeof kit->keypad.display);
    for (size_t i = 0; i < KIT_8155S; i++)
        memset(kit->chips[i].inputs, 0xFF, sizeof kit->chips[i].inputs);
}

void kit_reset(struct kit *kit)
{
    kit->keypad = (struct i8279){0};
    memset(kit->keypad.display, 0xFF, sizeof kit->keypad.display);
    for (size_t i = 0; i < KIT_8155S; i++)
        i8155_reset(&kit->chips[i]);
}

struct i8155 *kit_chip(struct kit *kit, struct i8085 *cpu, uint8_t port)
{
    unsigned index = (uint8_t)(port - KIT_PORTS) / PORTS_A_CHIP;

    if (index >= kit->fitted)
        return NULL;
    if (index) /* the first one's count ends between instructions, with a TRAP */
        i8155_advance(&kit->chips[index], cpu->cycles);
    return &kit->chips[index];
}

int64_t kit_advance(struct kit *kit, struct i8085 *cpu)
{
    if (kit->press_count && cpu->cycles >= kit->next_press) {
        i8279_press(&kit->keypad, kit->to_press[0]);
        memmove(kit->to_press, kit->to_press + 1, --kit->press_count);
        kit->next_press = cpu->cycles + KEY_INTERVAL;
    }
    int64_t due = kit->press_count ? kit->next_press : INT64_MAX;

    cpu->requests = (uint8_t)((cpu->requests & ~RST_5_5) | (kit->keypad.waiting ? RST_5_5 : 0));
    for (size_t i = 0; i < KIT_8155S; i++) {
        struct i8155 *chip = &kit->chips[i];
        if (i8155_advance(chip, cpu->cycles) && i == 0)
            i8085_trap(cpu); /* that is how the keypad's monitor makes a single step */
        if (i == 0 || !chip->reached)
            due = MIN_OF(due, i8155_due(chip));
    }
    return due;
}

static bool add_key(struct kit *kit, long code, struct error *error)
{
    if (kit->press_count == KIT_KEYS)
        return error_set(error, "%d keys are waiting to be pressed already", KIT_KEYS);
    kit->to_press[kit->press_count++] = (uint8_t)code;
    return true;
}

bool kit_press(struct kit *kit, const char *label, struct error *error)
{
    static const char *const commands[] = {"EXEC", "NEXT", "GO", "SUBST", "EXAM", "STEP"};
    size_t digits = strspn(label, "0123456789ABCDEFabcdef");

    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (text_same(label, commands[i]))
            return add_key(kit, 0x10 + (long)i, error);
    if (!digits || label[digits])
        return error_set(error, "the keys are 0 to F, EXEC, NEXT, GO, SUBST, EXAM and STEP");
    for (; *label; label++)
        if (!add_key(kit, strtol((char[]){*label, 0}, NULL, 16), error))
            return false;
    return true;
}

static bool read_byte(const char *word, unsigned *value)
{
    long number;

    if (!text_to_hex(word, &number) || number < 0 || number > 0xFF)
        return false;
    *value = (unsigned)number;
    return true;
}

bool kit_set_inputs(struct kit *kit, const char *port, const char *levels, struct error *error)
{
    unsigned number, value;

    if (!read_byte(port, &number) || (number - KIT_PORTS) / PORTS_A_CHIP >= kit->fitted ||
        number % PORTS_A_CHIP < I8155_A || number % PORTS_A_CHIP > I8155_C)
        return error_set(error, "the ports are 21 to 23, and 29 to 2B with the second 8155");
    if (!read_byte(levels, &value))
        return error_set(error, "give the levels as one byte in hex");
    kit->chips[(number - KIT_PORTS) / PORTS_A_CHIP].inputs[number % PORTS_A_CHIP - I8155_A] =
        (uint8_t)value;
    return true;
}

/* A zero lights a segment. From bit 0 up they are e, f, g, the point, a, b, c and d. */
static uint8_t lit_segments(uint8_t code)
{
    unsigned lit = (uint8_t)~code;

    return (uint8_t)(lit >> 4 | (lit & 0x0F) << 4);
}

void kit_show(const struct kit *kit, int64_t cycles, struct front_panel *front)
{
    *front = (struct front_panel){
        .digit_count = 6, .gap_before = 4, .keys = keys, .key_columns = 6, .set_port = "port"};
    for (int digit = 0; digit < front->digit_count; digit++)
        front->digits[digit] = lit_segments(i8279_digit(&kit->keypad, digit));
    for (unsigned i = 0; i < MIN_OF(kit->fitted, SHOWN_CHIPS); i++) {
        struct i8155 chip = kit->chips[i];
        i8155_advance(&chip, cycles);
        for (unsigned index = I8155_A; index <= I8155_TIMER_LOW; index++) {
            struct front_port *port = &front->ports[front->port_count++];
            snprintf(port->name, sizeof port->name, "%02X", KIT_PORTS + i * PORTS_A_CHIP + index);
            if (index < I8155_TIMER_LOW) {
                port->bits = index == I8155_C ? 6 : 8;
                port->levels = i8155_levels(&chip, index - I8155_A);
                port->outputs = i8155_outputs(&chip, index - I8155_A);
            } else if (chip.runs) {
                snprintf(port->text, sizeof port->text, "timer %04X",
                         (unsigned)i8155_left(&chip, cycles) & 0xFFFF);
            } else {
                text_copy(port->text, sizeof port->text, "timer off");
            }
        }
    }
}

void kit_print_display(const struct front_panel *front, struct buffer *output)
{
    static const char characters[] = "01234567899ABCDEFHLPr- ";
    static const uint8_t shapes[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07,
                                     0x7F, 0x67, 0x6F, 0x77, 0x7C, 0x39, 0x5E, 0x79,
                                     0x71, 0x76, 0x38, 0x73, 0x50, 0x40, 0x00};

    buffer_add_text(output, "[");
    for (int digit = 0; digit < front->digit_count; digit++) {
        const uint8_t *shape = memchr(shapes, front->digits[digit] & ~SEGMENT_POINT, sizeof shapes);
        buffer_printf(output, "%s%c%s", digit == front->gap_before ? " " : "",
                      shape ? characters[shape - shapes] : '?',
                      front->digits[digit] & SEGMENT_POINT ? "." : "");
    }
    buffer_add_text(output, "]\n");
}

void kit_print_ports(const struct front_panel *front, struct buffer *output)
{
    for (const struct front_port *port = front->ports; port < front->ports + front->port_count;
         port++) {
        if (port->bits)
            buffer_printf(output, "%s %s %02X\n", port->name, port->outputs ? "out" : "in",
                          port->levels);
        else
            buffer_printf(output, "%s %s\n", port->name, port->text);
    }
}
