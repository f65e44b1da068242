/* docs/keys.md has a row for each key that the help has, and no other. */
#include "base/file.h"
#include "base/text.h"
#include "panels/panel.h"
#include "tests/support/check.h"

static void add_rows(struct buffer *rows, const struct binding *binding)
{
    for (; binding && binding->key; binding++)
        if (binding->name && binding->help)
            buffer_printf(rows, "| `%s` | %s |\n", binding->name, binding->help);
}

static void the_page_is_the_binding_tables(void **state)
{
    struct buffer page = {0}, listed = {0}, bound = {0};
    struct error error;

    (void)state;
    add_rows(&bound, panel_bindings);
    for (const struct screen *const *screen = panel_screens; *screen; screen++) {
        add_rows(&bound, (*screen)->bindings);
        for (size_t i = 0; (*screen)->parts && (*screen)->parts[i]; i++)
            add_rows(&bound, (*screen)->parts[i]->bindings);
    }
    assert_ok(file_read("docs/keys.md", 1 << 20, &page, &error), error);
    for (char *rest = (char *)page.data, *line; (line = text_next_line(&rest));)
        if (text_starts_with(line, "| `"))
            buffer_printf(&listed, "%s\n", line);

    struct buffer both[] = {bound, listed};
    for (int i = 0; i < 2; i++) {
        char *copy = strdup(buffer_text(&both[i]));
        for (char *rest = copy, *line; (line = text_next_line(&rest));)
            assert_contains(buffer_text(&both[!i]), line);
        free(copy);
    }
    buffer_free(&page);
    buffer_free(&listed);
    buffer_free(&bound);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_page_is_the_binding_tables)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
