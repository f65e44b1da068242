/* Gives each connection the same nonce, so that the traces and journals among the seeds repeat. */
#include <string.h>
#include <unistd.h>

int getentropy(void *buffer, size_t length)
{
    memset(buffer, 0x5A, length);
    return 0;
}
