/*
 * The manual page and the completions against the program's own --help. Each side is brought to a
 * sorted list of words by the shell, and the lists must be the same.
 */
#include "base/buffer.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/registry.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define MOST_WORDS 64
#define AS_LIST " | LC_ALL=C sort -u | xargs"
#define FLAGS_IN " | grep -oE '(^|[ [*)])--?[a-z][a-z-]*' | tr -d ' [*)'"
#define EVERYWHERE "-h --help --version"

/* The file "page" is the manual page without its fonts and escapes. */
#define MAKE_PAGE "sed -E 's/\\\\f[BIR]//g; s/\\\\-/-/g' \"$ROOT/packaging/jogdeck.1\" >page"

/* "section TITLE" prints a section or subsection of the page. */
#define SECTION "section() { sed -n \"/^\\.S[HS] $1\\$/,/^\\.S[HS] /p\" page | sed '1d;$d'; }; "

/* These complete the last of their arguments: bash prints the words, and zsh its specifications. */
#define BASH                                                                                       \
    "bash -c '. \"$ROOT/packaging/jogdeck.bash\"; COMP_WORDS=(jogdeck \"$@\"); COMP_CWORD=$#; "    \
    "_jogdeck; printf \"%%s\\n\" \"${COMPREPLY[@]}\"' - "
#define ZSH                                                                                        \
    "zsh -fc '_arguments() { print -rl -- \"$@\" }; words=(jogdeck \"$@\"); CURRENT=$#words; "     \
    "() { . \"$ROOT/packaging/jogdeck.zsh\" }' zsh "

struct words {
    char *text, *items[MOST_WORDS];
    int count;
};

/* The panel's empty name comes first. */
static struct words subcommands;

static char *keep(struct user_result result)
{
    assert_string_equal(result.err, "");
    assert_true(strlen(result.out) > 1);
    return mem_string(result.out);
}

#define list_of(...) keep(user_shell(0, __VA_ARGS__))

static void split(struct words *words, char *text)
{
    words->text = text;
    text[strcspn(text, "\n")] = 0;
    words->count = text_split(text, words->items, MOST_WORDS);
    assert_true(words->count > 0);
}

static void assert_same(const char *wanted, char *got, const char *where, const char *about)
{
    if (strcmp(wanted, got) != 0)
        fail_msg("packaging/jogdeck.%s, for \"%s\", has\n%sbut the program has\n%s", where, about,
                 got, wanted);
    free(got);
}

static int enter(void **state)
{
    int status = user_enter(state);

    user_shell(0, MAKE_PAGE);
    split(&subcommands,
          list_of("printf '\"\" '; jogdeck --help | sed -n 's/^  jogdeck \\([a-z]*\\).*/\\1/p'"
                  " | xargs"));
    assert_true(subcommands.count > 8);
    for (int i = 0; i < subcommands.count; i++)
        user_shell(0, "jogdeck %s --help | sed '/^Subcommands/,$d' >help-%s", subcommands.items[i],
                   subcommands.items[i]);
    return status;
}

static int leave(void **state)
{
    free(subcommands.text);
    return user_leave(state);
}

static void all_name_the_subcommands(void **state)
{
    char *wanted = list_of("ls | sed -n 's/^help-//p'" AS_LIST);

    (void)state;
    assert_same(wanted, list_of("sed -n 's/^\\.SS jogdeck //p' page" AS_LIST), "1", "subcommands");
    assert_same(wanted, list_of(BASH "''" AS_LIST), "bash", "subcommands");
    assert_same(wanted, list_of(ZSH "'' | grep -oE '[a-z]+\\\\:' | tr -dc 'a-z\\n'" AS_LIST), "zsh",
                "subcommands");
    free(wanted);
}

static void the_synopsis_is_the_usage(void **state)
{
    char *wanted = list_of("sed -n 's/^usage: //p' help-* | sort");

    (void)state;
    assert_same(wanted, list_of(SECTION "section SYNOPSIS | grep ^jogdeck | sort"), "1", "usage");
    free(wanted);
}

static void all_name_the_machines(void **state)
{
    struct buffer names = {0};

    (void)state;
    for (size_t i = 0; registry_at(i); i++)
        buffer_printf(&names, " %s", registry_at(i)->name);
    char *wanted = list_of("printf '%%s\\n' %s" AS_LIST, buffer_text(&names));
    assert_same(wanted, list_of(SECTION "section MACHINES | sed -n 's/^\\.B //p'" AS_LIST), "1",
                "machines");
    assert_same(wanted, list_of(BASH "run -m ''" AS_LIST), "bash", "machines");
    assert_same(wanted, list_of(BASH "--machine = ''" AS_LIST), "bash", "--machine=");
    assert_same(wanted,
                list_of(ZSH "-m '' | sed -n 's/.*:machine:(\\(.*\\))$/\\1/p' | xargs -n1" AS_LIST),
                "zsh", "machines");
    free(wanted);
    buffer_free(&names);
}

/* A command's section of the page has its own flags, and names the groups of flags that it takes.
 */
static char *flags_on_the_page(const char *name)
{
    return list_of(SECTION "section 'jogdeck%s%s' >own; (cat own; echo " EVERYWHERE "; "
                           "for group in Machine Link 'Hole file'; do"
                           " ! grep -qi \"the $group flags\" own || section \"$group flags\"; "
                           "done)" FLAGS_IN AS_LIST,
                   *name ? " " : "", name);
}

static void all_have_the_flags_of_each_subcommand(void **state)
{
    (void)state;
    for (int i = 0; i < subcommands.count; i++) {
        const char *name = subcommands.items[i];
        char *wanted = list_of("(cat help-%s; echo " EVERYWHERE ")" FLAGS_IN AS_LIST, name);
        assert_same(wanted, flags_on_the_page(name), "1", name);
        assert_same(wanted, list_of(BASH "%s -" AS_LIST, name), "bash", name);
        assert_same(wanted,
                    list_of(ZSH "%s - | sed 's/^([^)]*)//; s/[=:[].*//'" FLAGS_IN AS_LIST, name),
                    "zsh", name);
        free(wanted);
    }
}

/* Each "--flag one|other" of the help. A placeholder such as I.D is nothing to complete. */
static void all_have_the_choices_of_each_flag(void **state)
{
    struct words pairs;

    (void)state;
    split(&pairs, list_of("grep -ohE -e '--[a-z]+ [A-Za-z.]+(\\|[A-Za-z]+)+' help-* | sort -u"
                          " | xargs"));
    assert_true(pairs.count >= 2 * 7);
    for (int i = 0; i < pairs.count; i += 2) {
        const char *flag = pairs.items[i], *choices = pairs.items[i + 1];
        char *wanted = list_of("echo '%s' | tr '|' '\\n' | grep -vF ." AS_LIST, choices);
        user_shell(0, "grep -qxF -e '%s %s' page", flag, choices);
        assert_same(wanted, list_of(BASH "route %s ''" AS_LIST, flag), "bash", flag);
        assert_same(
            wanted,
            list_of(ZSH "route - | sed -n 's/^%s=.*:(\\(.*\\))$/\\1/p' | xargs -n1" AS_LIST, flag),
            "zsh", flag);
        free(wanted);
    }
    free(pairs.text);
}

static void the_prompt_has_the_commands_on_the_page(void **state)
{
    (void)state;
    user_shell(
        0,
        "for machine in cy525 z80scan sdk85 lathe grbl; do echo :help | jogdeck run -m $machine -;"
        " done >commands");
    user_shell(0, SECTION "section 'THE PROMPT' | grep -oE ':[a-z]+' >named && "
                          "for name in $(cat named); do grep -q \"^  $name \" commands ||"
                          " { echo $name >&2; exit 1; }; done");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_name_the_subcommands),
        cmocka_unit_test(the_synopsis_is_the_usage),
        cmocka_unit_test(all_name_the_machines),
        cmocka_unit_test(all_have_the_flags_of_each_subcommand),
        cmocka_unit_test(all_have_the_choices_of_each_flag),
        cmocka_unit_test(the_prompt_has_the_commands_on_the_page),
    };

    return cmocka_run_group_tests(tests, enter, leave);
}
