#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/file.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

static struct error error;

static bool can_read(const char *path, size_t limit)
{
    struct buffer content = {0};
    bool ok = file_read(path, limit, &content, &error);

    assert_true(content.size <= limit + 65536);
    buffer_free(&content);
    return ok;
}

static void a_file_may_reach_its_limit_and_no_more(void **state)
{
    (void)state;
    user_shell(0, "truncate -s 2048 small && truncate -s 2G sparse");
    assert_true(can_read("small", 2048));
    assert_false(can_read("small", 2047));
    assert_false(can_read("sparse", 1 << 20));
    assert_string_equal(error.text, "sparse: larger than the limit of 1 MB");
}

static void an_endless_pipe_is_cut_off(void **state)
{
    struct user_child writer;

    (void)state;
    user_shell(0, "mkfifo pipe");
    user_start(&writer, "yes >pipe");
    assert_false(can_read("pipe", 256 << 10));
    assert_string_equal(error.text, "pipe: larger than the limit of 256 KB");
    user_end(&writer, SIGKILL);
}

static void what_is_no_file_is_refused_with_its_cause(void **state)
{
    (void)state;
    assert_false(can_read("/dev/zero", 1 << 20));
    assert_string_equal(error.text, "/dev/zero: a device, not a file");
    assert_false(can_read(".", 1 << 20));
    assert_string_equal(error.text, ".: Is a directory");
    assert_false(can_read("absent", 1 << 20));
    assert_string_equal(error.text, "absent: No such file or directory");
    assert_true(can_read("/dev/null", 1 << 20));
}

static void a_reserved_stream_is_no_file(void **state)
{
    (void)state;
    file_reserve(STDIN_FILENO, "the script's");
    file_reserve(STDOUT_FILENO, "the panel's");
    assert_false(can_read("-", 100));
    assert_string_equal(error.text, "standard input is the script's: name a file");
    assert_false(file_write("-", "x", 1, &error));
    assert_string_equal(error.text, "standard output is the panel's: name a file");
    file_reserve(STDIN_FILENO, NULL);
    file_reserve(STDOUT_FILENO, NULL);
}

static void saving_swaps_the_file_and_keeps_its_mode_and_links(void **state)
{
    (void)state;
    user_shell(0, "echo old >kept && chmod 640 kept && ln kept reader && ln -s kept link");
    assert_ok(file_write("link", "new", 3, &error), error);
    assert_string_equal(user_read("kept"), "new");
    assert_string_equal(user_read("reader"), "old\n"); /* never written in place */
    assert_string_equal(user_shell(0, "test -L link && stat -c %%a kept").out, "640\n");
}

static void the_longest_name_can_be_saved(void **state)
{
    char name[256] = "";

    (void)state;
    memset(name, 'n', sizeof name - 1);
    assert_ok(file_write(name, "x", 1, &error), error);
    assert_string_equal(user_read(name), "x");
}

/* A limit on the size of files fails a write halfway, as a full disk does. */
static void a_full_disk_leaves_the_old_file_whole(void **state)
{
    static const char large[4096];
    struct rlimit usual;

    (void)state;
    user_shell(0, "mkdir disk && echo old >disk/file");
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    bool saved = file_write("disk/file", large, sizeof large, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(saved);
    assert_string_equal(error.text, "cannot write disk/file: File too large");
    assert_string_equal(user_shell(0, "ls -A disk && cat disk/file").out, "file\nold\n");

    assert_false(file_write("/dev/full", "x", 1, &error));
    assert_contains(error.text, "No space left on device");
    assert_false(file_write("absent/file", "x", 1, &error));
    assert_false(file_write("disk", "x", 1, &error));
}

static void the_state_folder_is_made_private(void **state)
{
    char path[256];

    (void)state;
    setenv("XDG_STATE_HOME", "a/b", 1);
    assert_ok(file_state_path("history", path, sizeof path, &error), error);
    assert_string_equal(path, "a/b/jogdeck/history");
    assert_string_equal(user_shell(0, "stat -c %%a a/b/jogdeck").out, "700\n");
    assert_false(file_state_path("history", path, 10, &error));
    setenv("XDG_STATE_HOME", "", 1);
    assert_ok(file_state_path("history", path, sizeof path, &error), error);
    assert_contains(path, "/.local/state/jogdeck/history");
    unsetenv("HOME");
    assert_false(file_state_path("history", path, sizeof path, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_may_reach_its_limit_and_no_more),
        cmocka_unit_test(an_endless_pipe_is_cut_off),
        cmocka_unit_test(what_is_no_file_is_refused_with_its_cause),
        cmocka_unit_test(a_reserved_stream_is_no_file),
        cmocka_unit_test(saving_swaps_the_file_and_keeps_its_mode_and_links),
        cmocka_unit_test(the_longest_name_can_be_saved),
        cmocka_unit_test(a_full_disk_leaves_the_old_file_whole),
        cmocka_unit_test(the_state_folder_is_made_private),
    };
    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
