/* Says what each file is, and prints the calls that run commands or code. In a file that is no
 * chunk, it looks for chunks inside. It compiles as C99 and as C++:
 *
 *     cc scanner.c $(pkg-config --cflags --libs luachunk) -o scanner && ./scanner FILE...
 */

#include <luachunk.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* For "%.*s". Only for text that the library makes: a chunk's own strings can hold anything. */
#define TEXT(str) (int)(str).len, (str).data

static bool is_watched(luachunk_str name) {
    static const char *const watched[] = {"os.execute", "io.popen", "load", "loadstring"};
    for (size_t i = 0; i < sizeof watched / sizeof *watched; i++)
        if (name.len == strlen(watched[i]) && memcmp(name.data, watched[i], name.len) == 0)
            return true;
    return false;
}

static void report(const char *path, size_t offset, const luachunk_chunk *chunk) {
    luachunk_facts facts;
    const luachunk_anomaly *anomalies;
    const luachunk_call *calls;
    const luachunk_import_lists *imports;
    size_t anomaly_count, call_count;

    if (luachunk_describe(chunk, &facts) != LUACHUNK_STATUS_OK ||
        luachunk_anomalies(chunk, &anomalies, &anomaly_count) != LUACHUNK_STATUS_OK) {
        printf("%s: %s\n", path, luachunk_error_message());
        return;
    }
    printf("%s: %.*s %.*s %.*s at offset %zu, %zu functions\n", path, TEXT(facts.format),
           TEXT(facts.version), TEXT(facts.variant), offset + facts.offset, facts.function_count);
    for (size_t i = 0; i < anomaly_count; i++)
        printf("  anomaly: %.*s\n", TEXT(anomalies[i].message));

    if (luachunk_imports(chunk, &imports) != LUACHUNK_STATUS_OK ||
        luachunk_calls(chunk, &calls, &call_count) != LUACHUNK_STATUS_OK) {
        printf("  %s\n", luachunk_error_message());
        return;
    }
    printf("  import hash: %.*s\n", TEXT(imports->hash));
    for (size_t i = 0; i < call_count; i++)
        if (!calls[i].dead && (is_watched(calls[i].name) || is_watched(calls[i].protected_name)))
            printf("  call: %.*s\n", TEXT(calls[i].text));
}

static bool report_carved(const luachunk_carved *found, void *path) {
    report((const char *)path, found->offset, found->chunk);
    return true;
}

static void scan(char *path, const char *data, size_t len) {
    luachunk_chunk *chunk;
    luachunk_status status = luachunk_parse(data, len, NULL, &chunk);
    if (status == LUACHUNK_STATUS_OK) {
        report(path, 0, chunk);
        luachunk_free(chunk);
        return;
    }
    if (status != LUACHUNK_STATUS_NOT_BYTECODE)
        printf("%s: %s\n", path, luachunk_error_message());
    if (luachunk_carve(data, len, NULL, LUACHUNK_CARVE_ESCAPED, report_carved, path) !=
        LUACHUNK_STATUS_OK)
        printf("%s: %s\n", path, luachunk_error_message());
}

/* Gives NULL, with errno set, if the file cannot be read. */
static char *read_file(const char *path, size_t *len) {
    FILE *file = fopen(path, "rb");
    char *data = NULL;
    *len = 0;
    if (!file)
        return NULL;
    for (size_t room = 4096; !feof(file); room *= 2) {
        char *larger = (char *)realloc(data, room);
        if (larger) {
            data = larger;
            *len += fread(data + *len, 1, room - *len, file);
        }
        if (!larger || ferror(file)) {
            free(data);
            data = NULL;
            break;
        }
    }
    fclose(file);
    return data;
}

int main(int argc, char **argv) {
    int status = EXIT_SUCCESS;
    for (int i = 1; i < argc; i++) {
        size_t len;
        char *data = read_file(argv[i], &len);
        if (data) {
            scan(argv[i], data, len);
        } else {
            perror(argv[i]);
            status = EXIT_FAILURE;
        }
        free(data);
    }
    return status;
}
