/* What the host knows of the board's memory and of the user's registers. */
#include <string.h>

#include "base/mem.h"
#include "protocols/sdk85/host/driver.h"
#include "protocols/sdk85/memory_map.h"

uint8_t mirror_byte(const struct sdk85 *sdk, uint32_t address)
{
    return sdk->mirror.memory[sdk85_fold(address)];
}

enum trust mirror_trust(const struct sdk85 *sdk, uint32_t address)
{
    return sdk->mirror.trust[sdk85_fold(address)];
}

uint16_t mirror_word(const struct sdk85 *sdk, uint32_t address)
{
    return (uint16_t)(mirror_byte(sdk, address) | mirror_byte(sdk, address + 1) << 8);
}

void mirror_note(struct sdk85 *sdk, uint32_t address, uint8_t value, enum trust trust)
{
    struct mirror *mirror = &sdk->mirror;
    uint16_t at = sdk85_fold(address);

    mirror->changed[at] |=
        mirror->trust[at] == TRUST_STALE && trust >= TRUST_READ && mirror->memory[at] != value;
    mirror->memory[at] = value;
    mirror->trust[at] = (uint8_t)trust;
}

void mirror_forget(struct sdk85 *sdk, uint32_t address, uint32_t size)
{
    for (uint32_t at = address; at < address + size; at++)
        if (mirror_trust(sdk, at) > TRUST_STALE)
            sdk->mirror.trust[sdk85_fold(at)] = TRUST_STALE;
}

int32_t mirror_register(const struct sdk85 *sdk, char letter)
{
    return sdk->mirror.registers[register_index(letter)];
}

void mirror_note_register(struct sdk85 *sdk, char letter, int32_t value)
{
    registers_set(sdk->mirror.registers, letter, value);
    if (value != NO_VALUE)
        registers_set(sdk->mirror.likely, letter, value);
}

void mirror_hear_register(struct sdk85 *sdk, char letter, int32_t value)
{
    bool agrees = sdk->mirror.likely[register_index(letter)] == value;
    bool is_urgent = sdk->port.state == PORT_FLOATS; /* the motors may be running */

    registers_set(sdk->mirror.registers, letter, agrees || is_urgent ? value : NO_VALUE);
    registers_set(sdk->mirror.likely, letter, value);
}

void mirror_forget_registers(struct sdk85 *sdk, const char *letters)
{
    for (; *letters; letters++)
        mirror_note_register(sdk, *letters, NO_VALUE);
}

void mirror_note_start(struct sdk85 *sdk)
{
    memset(sdk->mirror.changed, 0, sizeof sdk->mirror.changed);
    memcpy(sdk->mirror.before, sdk->mirror.registers, sizeof sdk->mirror.before);
}

void mirror_claim(struct sdk85 *sdk, uint32_t address, uint32_t size, enum claim claim)
{
    for (uint32_t at = address; at < address + size; at++) {
        uint8_t *claimed = &sdk->mirror.claims[sdk85_fold(at)];
        *claimed = MAX_OF(*claimed, (uint8_t)claim);
    }
}

enum claim mirror_claimed(const struct sdk85 *sdk, uint32_t address, uint32_t size)
{
    uint8_t most = CLAIM_NONE;

    for (uint32_t at = address; at < address + size; at++)
        most = MAX_OF(most, sdk->mirror.claims[sdk85_fold(at)]);
    return most;
}
