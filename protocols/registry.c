#include "protocols/registry.h"

#include "base/text.h"

/* One line a machine: the name of its `const struct protocol`. */
// clang-format off
#define MACHINES(X) \
    X(cy525_protocol) \
    X(cy525_uart_protocol) \
    X(z80scan_protocol) \
    X(sdk85_protocol) \
    X(sdk85_crt_protocol) \
    X(lathe_protocol) \
    X(grbl_protocol)
// clang-format on

#define DECLARE(name) extern const struct protocol name;
#define ADDRESS(name) &(name),

MACHINES(DECLARE)
static const struct protocol *const machines[] = {MACHINES(ADDRESS) NULL};

const struct protocol *registry_at(size_t index)
{
    for (size_t i = 0; machines[i]; i++)
        if (i == index)
            return machines[i];
    return NULL;
}

const struct protocol *registry_find(const char *name, struct error *error)
{
    struct buffer known = {0};

    for (size_t i = 0; machines[i]; i++)
        if (text_same(machines[i]->name, name))
            return machines[i];
    for (size_t i = 0; machines[i]; i++)
        buffer_printf(&known, "%s%s", i ? ", " : "", machines[i]->name);
    error_format(error, "no machine is called \"%.40s\"; there are %s", name, buffer_text(&known));
    buffer_free(&known);
    return NULL;
}
