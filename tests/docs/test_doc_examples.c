/* The examples in the READMEs and in docs/ run, and their links lead somewhere. */
#include <glob.h>

#include "base/buffer.h"
#include "base/mem.h"
#include "base/text.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static glob_t pages;
static struct buffer printed; /* by all shell blocks */
static struct buffer said;    /* by the latest script, with its messages */

static int find_pages(void **state)
{
    static const char *const patterns[] = {"README.md", "docs/*.md", "protocols/*/README.md",
                                           "src/*/README.md", "src/lib/*/README.md"};

    if (user_enter(state))
        return -1;
    user_shell(0, "cp -R \"$ROOT/examples\" \"$ROOT/docs\" \"$ROOT/README.md\" . && "
                  "ln -s \"$CHECK\" build && ln -s \"$ROOT/protocols\" \"$ROOT/src\" .");
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (glob(patterns[i], i ? GLOB_APPEND : 0, NULL, &pages))
            return -1;
    return 0;
}

static bool changes_the_computer(const char *block)
{
    return text_starts_with(block, "make") || strstr(block, "sudo ") || strstr(block, "avrdude ");
}

static void run_script(const char *page, const char *flags)
{
    buffer_clear(&said);
    buffer_add_text(&said, user_shell(0, "jogdeck run %s block 2>&1 # %s\n", flags, page).out);
}

static void expect_in_order(const char *block)
{
    char *lines = mem_string(block), *rest = lines;
    const char *from = buffer_text(&said);

    for (const char *line; (line = text_next_line(&rest));) {
        assert_contains(from, line);
        from = strstr(from, line) + strlen(line);
    }
    free(lines);
}

static void run_block(const char *page, const char *fence, const char *block)
{
    user_write("block", block);
    if (strcmp(fence, "sh") == 0 && !changes_the_computer(block))
        buffer_add_text(&printed, user_shell(0, "sh -e block # %s\n", page).out);
    else if (text_starts_with(fence, "jogdeck "))
        run_script(page, fence + strlen("jogdeck "));
    else if (strcmp(fence, "output") == 0)
        expect_in_order(block);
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

/* A heading's anchor is its words in lower case, joined by hyphens. */
static void each_anchor_is_a_heading(void **state)
{
    (void)state;
    for (size_t i = 0; i < pages.gl_pathc; i++)
        user_shell(0,
                   "page=%s; for link in $(grep -oE '\\]\\([^)]*#[^)]+' $page | cut -c3-); do "
                   "file=${link%%#*}; sed -n 's/^##* //p' $(dirname $page)/${file:-${page##*/}} | "
                   "tr 'A-Z ' a-z- | tr -cd 'a-z0-9_\\n-' | grep -qxF -- ${link#*#} || "
                   "{ echo no heading for $link >&2; exit 1; }; done",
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
        cmocka_unit_test(each_anchor_is_a_heading),
        cmocka_unit_test(the_readme_leads_to_each_page),
    };

    return cmocka_run_group_tests(tests, find_pages, user_leave);
}
