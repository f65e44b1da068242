/*
 * Stands in for libFuzzer in make test: gives a fuzz target each seed, and a few mutations of each
 * that are the same on every run. With files as arguments, it gives the target just those.
 */
#include <glob.h>
#include <limits.h>
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/random.h"
#include "tests/support/check.h"

#define MUTATIONS 6 /* of each seed */
#define MOST_CHANGES 6
#define LONGEST_PIECE 32
#define INPUT_LIMIT ((size_t)1 << 20)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The input in hand is kept here, and stays when the target crashes. */
static char kept_path[PATH_MAX];

/* The copy is exactly as long as the input, so that a read past its end is seen. */
static void give(const struct buffer *input)
{
    uint8_t *copy = mem_copy(buffer_text(input), input->size);
    FILE *kept = fopen(kept_path, "w");

    assert_non_null(kept);
    fwrite(copy, 1, input->size, kept);
    fclose(kept);
    LLVMFuzzerTestOneInput(copy, input->size);
    free(copy);
    remove(kept_path);
}

/* Puts `piece` in place of `size` bytes at `at`. It may lie within the input. */
static void splice(struct buffer *input, size_t at, size_t size, const void *piece, size_t length)
{
    struct buffer result = {0};

    buffer_add(&result, buffer_text(input), at);
    buffer_add(&result, piece, length);
    buffer_add(&result, buffer_text(input) + at + size, input->size - at - size);
    buffer_free(input);
    *input = result;
}

static void change(struct buffer *input, struct random *random)
{
    static const char *const words[] = {"-", "\n",  "\r",    ",",          "\"",
                                        "0", "nan", "1e308", "2147483648", "99999999999999999999"};
    size_t at = random_below(random, (uint32_t)input->size + 1);
    size_t span = 1 + random_below(random, LONGEST_PIECE);
    const char *word = words[random_below(random, COUNT_OF(words))];
    uint8_t byte = (uint8_t)random_next(random);

    span = MIN_OF(span, input->size - at);
    switch (random_below(random, 8)) {
    case 0:
        splice(input, at, input->size - at, "", 0);
        break;
    case 1:
        splice(input, at, span, "", 0);
        break;
    case 2:
        splice(input, random_below(random, (uint32_t)input->size), 0, buffer_text(input) + at,
               span);
        break;
    case 3:
    case 4:
        splice(input, at, 0, word, strlen(word));
        break;
    default:
        splice(input, at, MIN_OF(span, 1), &byte, 1);
    }
}

static void give_file(const char *path, int mutations)
{
    struct buffer seed = {0};
    struct random random = {0};
    struct error error;

    assert_ok(file_read(path, INPUT_LIMIT, &seed, &error), error);
    give(&seed);
    /* From the name, so that a new seed leaves the mutations of the others as they were. */
    for (const char *letter = strrchr(path, '/'); letter && *letter; letter++)
        random.state = random.state * 31 + (uint8_t)*letter;
    for (int i = 0; i < mutations; i++) {
        struct buffer input = {0};
        buffer_add(&input, buffer_text(&seed), seed.size);
        for (uint32_t left = 1 + random_below(&random, MOST_CHANGES); left; left--)
            change(&input, &random);
        give(&input);
        buffer_free(&input);
    }
    buffer_free(&seed);
}

static void survives_the_seeds_and_their_mutations(void **state)
{
    glob_t seeds;

    (void)state;
    printf("After a crash, the input is in %s\n", kept_path);
    fflush(stdout);
    assert_int_equal(glob(BUILD_DIR "/seeds/*", 0, NULL, &seeds), 0);
    give(&(struct buffer){0});
    for (size_t i = 0; i < seeds.gl_pathc; i++)
        give_file(seeds.gl_pathv[i], MUTATIONS);
    globfree(&seeds);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(survives_the_seeds_and_their_mutations)};

    snprintf(kept_path, sizeof kept_path, "%s.input", argv[0]);
    for (int i = 1; i < argc; i++)
        give_file(argv[i], 0);
    return argc > 1 ? 0 : cmocka_run_group_tests(tests, NULL, NULL);
}
