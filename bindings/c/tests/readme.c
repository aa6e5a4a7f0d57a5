/* Runs the README's lines, which .ci/bindings puts in readme.inc, on standard input. */

#include <luachunk.h>
#include <stdio.h>

int main(void) {
    static char data[1 << 16];
    size_t size = fread(data, 1, sizeof data, stdin);
#include "readme.inc"
    return 0;
}
