/* The examples in the README and in docs/ run, and their links lead somewhere. */
#include <glob.h>

#include "base/buffer.h"
#include "base/mem.h"
#include "base/text.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static glob_t pages;
static struct buffer printed;

static int find_pages(void **state)
{
    if (user_enter(state))
        return -1;
    user_shell(0, "cp -R \"$ROOT/examples\" \"$ROOT/docs\" \"$ROOT/README.md\" . && "
                  "ln -s \"$CHECK\" build && ln -s \"$ROOT/protocols\" protocols");
    return glob("README.md", 0, NULL, &pages) || glob("docs/*.md", GLOB_APPEND, NULL, &pages);
}

static bool changes_the_computer(const char *block)
{
    return text_starts_with(block, "make") || strstr(block, "sudo ") || strstr(block, "avrdude ");
}

static void run_block(const char *page, const char *fence, const char *block)
{
    user_write("block", block);
    if (strcmp(fence, "sh") == 0 && !changes_the_computer(block))
        buffer_add_text(&printed, user_shell(0, "sh -e block # %s\n", page).out);
    else if (text_starts_with(fence, "jogdeck "))
        user_shell(0, "jogdeck run %s block # %s\n", fence + strlen("jogdeck "), page);
    else if (!*fence)
        fail_msg("%s: a fence must say what its block is", page);
}

static void run_page(const char *page)
{
    char *text = mem_string(user_read(page)), *rest = text;
    struct buffer block = {0};
    const char *fence = NULL;

    for (const char *line; (line = text_next_line(&rest));) {
        if (!text_starts_with(line, "```")) {
            buffer_printf(&block, "%s\n", line);
            continue;
        }
        if (fence)
            run_block(page, fence, buffer_text(&block));
        fence = fence ? NULL : line + strlen("```");
        buffer_clear(&block);
    }
    buffer_free(&block);
    free(text);
}

static void each_example_runs(void **state)
{
    (void)state;
    for (size_t i = 0; i < pages.gl_pathc; i++)
        run_page(pages.gl_pathv[i]);
    assert_contains(buffer_text(&printed), "x=630 y=315\n");
    assert_contains(buffer_text(&printed), "x=0 z=39\n");
    assert_contains(buffer_text(&printed), "end: x=100 y=0");
    assert_contains(user_read("holes.svg"), "<svg");
}

static void each_link_leads_to_a_file(void **state)
{
    (void)state;
    for (size_t i = 0; i < pages.gl_pathc; i++)
        user_shell(0,
                   "page=%s; for link in $(grep -oE '\\]\\([^)#]+' $page | cut -c3-); do "
                   "ls $(dirname $page)/$link || exit 1; done",
                   pages.gl_pathv[i]);
}

static void the_readme_leads_to_each_page(void **state)
{
    (void)state;
    for (size_t i = 1; i < pages.gl_pathc; i++)
        assert_contains(user_read("README.md"), pages.gl_pathv[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_example_runs),
        cmocka_unit_test(each_link_leads_to_a_file),
        cmocka_unit_test(the_readme_leads_to_each_page),
    };

    return cmocka_run_group_tests(tests, find_pages, user_leave);
}
