/* Calls each function of the header. Run it from the repository's root, with the sanitisers on.
 * Expected values are those of the samples' sources, and of the expected.tsv beside them. */

#undef NDEBUG
#include <assert.h>
#include <luachunk.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OK(call) assert((call) == LUACHUNK_STATUS_OK)
#define INVALID(call) assert((call) == LUACHUNK_STATUS_INVALID_ARGUMENT)

static char *data;
static size_t size;

/* Into a block of just its size, so that a read past the end is caught. */
static void load(const char *path) {
    FILE *file = fopen(path, "rb");
    assert(file && fseek(file, 0, SEEK_END) == 0);
    size = (size_t)ftell(file);
    rewind(file);
    free(data);
    data = malloc(size);
    assert(data && fread(data, 1, size, file) == size);
    fclose(file);
}

static luachunk_chunk *parse(const char *path) {
    luachunk_chunk *chunk;
    load(path);
    OK(luachunk_parse(data, size, NULL, &chunk));
    return chunk;
}

static bool is(luachunk_str str, const char *text) {
    return str.len == strlen(text) && memcmp(str.data, text, str.len) == 0;
}

static const luachunk_call *find_call(const luachunk_chunk *chunk, const char *name) {
    const luachunk_call *calls;
    size_t count;
    OK(luachunk_calls(chunk, &calls, &count));
    for (size_t i = 0; i < count; i++)
        if (is(calls[i].name, name))
            return &calls[i];
    abort();
}

static void contents(void) {
    luachunk_chunk *chunk = parse("corpora/lua54/constants.luac");
    luachunk_facts facts;
    const luachunk_function *functions;
    const luachunk_value *values, *again;
    const luachunk_string *strings;
    const luachunk_finding *findings;
    size_t count;

    OK(luachunk_describe(chunk, &facts));
    assert(is(facts.format, "lua") && is(facts.version, "5.4") && is(facts.variant, "stock"));
    assert(facts.size == size && facts.function_count == 2 && !facts.stripped);
    OK(luachunk_functions(chunk, &functions, &count));
    assert(count == 2 && functions[0].vararg && is(functions[1].source, "@constants.lua"));
    assert(functions[1].code.len == 4 * functions[1].word_count && functions[1].upvalue_count == 1);

    OK(luachunk_constants(chunk, facts.main_function, &values, &count));
    assert(values[0].kind == LUACHUNK_KIND_STRING && is(values[0].string, "yes"));
    assert(values[1].kind == LUACHUNK_KIND_BOOLEAN && values[1].integer == 1);
    assert(values[5].kind == LUACHUNK_KIND_NIL);
    assert(values[6].kind == LUACHUNK_KIND_NUMBER && values[6].number == 1.5);
    assert(values[14].kind == LUACHUNK_KIND_INTEGER && values[14].integer == INT32_MIN);
    assert(values[18].string.len == 13 && values[18].string.data[0] == 0);
    OK(luachunk_constants(chunk, facts.main_function, &again, &count));
    assert(again == values);
    INVALID(luachunk_constants(chunk, 2, &values, &count));
    assert(!values && count == 0 && strstr(luachunk_error_message(), "no function 2"));

    OK(luachunk_strings(chunk, &strings, &count));
    assert(count > 20 && is(strings[0].kind, "source") && is(strings[1].kind, "constant"));
    for (size_t i = 0; i < count; i++)
        assert(strings[i].value.len == 0 || strings[i].value.data == data + strings[i].offset);
    OK(luachunk_findings(chunk, &findings, &count));
    assert(count == 0);
    luachunk_free(chunk);
}

static void calls(const char *path) {
    luachunk_chunk *chunk = parse(path);
    const luachunk_call *call = find_call(chunk, "os.execute");
    const luachunk_import_lists *imports;
    const luachunk_function *functions;
    size_t count;

    assert(call->arg_count == 1 && call->args[0].value.kind == LUACHUNK_KIND_UNKNOWN);
    assert(call->args[0].text.len > 16 && !memcmp(call->args[0].text.data, "\"cd /tmp && wget", 16));
    assert(call->line == (strstr(path, "stripped") ? LUACHUNK_NONE : 6) && !call->dead);
    OK(luachunk_functions(chunk, &functions, &count));
    assert(is(call->caller, "update") && is(functions[call->function].name, "update"));
    assert(is(find_call(chunk, "os.remove")->args[0].value.string, "/tmp"));
    assert(is(find_call(chunk, "pcall")->protected_name, "io.popen"));

    OK(luachunk_imports(chunk, &imports));
    assert(imports->modules.count == 2 && is(imports->modules.items[1], "socket"));
    assert(imports->globals_written.count == 6 && is(imports->globals_written.items[0], "declare"));
    assert(is(imports->globals_read.items[0], "_G") && imports->hash.len == 64);
    luachunk_free(chunk);
}

static void wild(void) {
    luachunk_chunk *chunk = parse("corpora/wild/xiaomi-first-line.luac");
    const luachunk_anomaly *anomalies;
    const luachunk_finding *findings;
    size_t count;

    assert(is(find_call(chunk, "os.execute")->args[0].value.string, "sync"));
    luachunk_free(chunk);
    chunk = parse("corpora/wild/protected-54-undefined-tag.luac");
    OK(luachunk_anomalies(chunk, &anomalies, &count));
    assert(count > 0 && is(anomalies[0].kind, "undefined-tag") && anomalies[0].offset < size);
    OK(luachunk_findings(chunk, &findings, &count));
    assert(count > 0 && is(findings[0].rule, "anomaly") && findings[0].pc == LUACHUNK_NONE);
    luachunk_free(chunk);
}

static void errors(void) {
    luachunk_chunk *chunk;
    const luachunk_call *calls;
    const luachunk_function *functions;
    size_t count;

    assert(luachunk_parse(NULL, 0, NULL, &chunk) == LUACHUNK_STATUS_NOT_BYTECODE && !chunk);
    assert(strstr(luachunk_error_message(), "empty"));
    load("corpora/lua51/calls.luac");
    assert(luachunk_parse(data, 100, NULL, &chunk) == LUACHUNK_STATUS_DAMAGED && !chunk);
    assert(luachunk_error_offset() > 12 && luachunk_error_offset() <= 100);
    INVALID(luachunk_parse(NULL, 1, NULL, &chunk));
    INVALID(luachunk_parse(data, (size_t)-1, NULL, &chunk));
    INVALID(luachunk_parse(data, size, NULL, NULL));
    INVALID(luachunk_calls(NULL, &calls, &count));
    INVALID(luachunk_describe(NULL, NULL));
    luachunk_free(NULL);

    /* Other opcode numbers, written to a copy since the chunk borrows the data. */
    char *copy = memcpy(malloc(size), data, size);
    OK(luachunk_parse(data, size, NULL, &chunk));
    INVALID(luachunk_calls(chunk, &calls, NULL));
    OK(luachunk_functions(chunk, &functions, &count));
    for (size_t i = 0; i < count; i++)
        for (size_t at = 0; at < functions[i].code.len; at += 4)
            copy[functions[i].code.data + at - data] ^= 0x35;
    luachunk_free(chunk);
    OK(luachunk_parse(copy, size, NULL, &chunk));
    assert(luachunk_calls(chunk, &calls, &count) == LUACHUNK_STATUS_UNKNOWN_OPCODES);
    luachunk_free(chunk);
    free(copy);
}

static void options(void) {
    luachunk_options *options = luachunk_options_new();
    luachunk_chunk *chunk;
    luachunk_facts facts;

    load("corpora/wild/jit-signature-and-version.luac");
    assert(luachunk_parse(data, size, options, &chunk) != LUACHUNK_STATUS_OK);
    assert(luachunk_parse("\033Lua\x60\0\0\0", 8, options, &chunk) == LUACHUNK_STATUS_UNSUPPORTED);
    INVALID(luachunk_options_set_format(options, "python", NULL));
    INVALID(luachunk_options_set_format(options, "lua", "6"));
    OK(luachunk_options_set_format(options, "luajit", NULL));
    OK(luachunk_parse(data, size, options, &chunk));
    luachunk_free(chunk);

    load("corpora/field/probe-51.luac");
    OK(luachunk_options_set_format(options, "lua", "5.1"));
    INVALID(luachunk_options_set_opcode_map(options, "x", 1));
    OK(luachunk_options_set_opcode_map(options, "1 = MOVE", 8));
    OK(luachunk_parse(data, size, options, &chunk));
    OK(luachunk_options_set_max_size(options, 100));
    luachunk_chunk *refused;
    assert(luachunk_parse(data, size, options, &refused) == LUACHUNK_STATUS_DAMAGED);
    luachunk_options_free(options);
    OK(luachunk_describe(chunk, &facts));
    assert(is(facts.variant, "custom"));
    luachunk_free(chunk);
}

struct found {
    size_t count, most, offsets[4];
};

static bool note(const luachunk_carved *carved, void *context) {
    struct found *found = context;
    assert(is(find_call(carved->chunk, "os.execute")->args[0].value.string, "sync"));
    found->offsets[found->count++] = carved->offset;
    return found->count < found->most;
}

static void carving(void) {
    static char image[40000];
    const char *paths[] = {"corpora/field/probe-jit21.luac", "corpora/field/probe-luau6.luac",
                           "corpora/wild/xiaomi.luac"};
    struct found all = {0, 4, {0}}, with_signature = all, escaped = all, first = {0, 1, {0}};
    for (size_t i = 0; i < 3; i++) {
        load(paths[i]);
        memcpy(image + 10000 * (i + 1), data, size);
    }
    OK(luachunk_carve(image, sizeof image, NULL, LUACHUNK_CARVE_LUAU, note, &all));
    assert(all.count == 3 && all.offsets[1] == 20000 && all.offsets[2] == 30000);
    OK(luachunk_carve(image, sizeof image, NULL, 0, note, &with_signature));
    OK(luachunk_carve(image, sizeof image, NULL, 0, note, &first));
    assert(with_signature.count == 2 && first.count == 1 && first.offsets[0] == 10000);
    load("corpora/wild/pasted-escapes.txt");
    OK(luachunk_carve(data, size, NULL, LUACHUNK_CARVE_ESCAPED, note, &escaped));
    assert(escaped.count == 1);
    INVALID(luachunk_carve(image, sizeof image, NULL, 0, NULL, NULL));
    INVALID(luachunk_carve(image, sizeof image, NULL, 4, note, &all));
}

int main(void) {
    assert(!*luachunk_error_message() && strchr(luachunk_version(), '.'));
    contents();
    calls("bindings/samples/suspect-lua51.luac");
    calls("bindings/samples/suspect-luajit-stripped.luac");
    calls("bindings/samples/suspect-luau.luac");
    wild();
    errors();
    options();
    carving();
    free(data);
    return 0;
}
