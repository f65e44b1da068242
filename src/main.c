#include <stdio.h>

int main(void)
{
    puts("jogdeck " JOGDECK_VERSION);
    return 0;
}
