/* What the releases printed and stored, as record.sh kept it. Never change those files. */
#ifndef TESTS_RELEASED_RELEASED_H
#define TESTS_RELEASED_RELEASED_H

#define RELEASED_FOLDER "tests/released/0.1.0"

/* The same for a command of user_shell(). */
#define RELEASED "\"$ROOT\"/" RELEASED_FOLDER

/* The release after it, which has the same version number; from within that folder. */
#define SECOND_RELEASE "../b47241a"

/* A test for each sample, with its name as the state. */
#define SAMPLE_TEST(function, sample)                                                              \
    {                                                                                              \
#function ": " sample, function, NULL, NULL, sample                                        \
    }

#endif
