/* luachunk reads compiled Lua: PUC Lua 5.0 to 5.5, LuaJIT and Luau.
 *
 * - A chunk borrows your data. Whatever a chunk lends, strings and lists alike, is valid until the
 *   chunk is freed, and is not yours to free. Each list is made when it is first asked for.
 * - A pointer that you pass is NULL or valid, and no two results share a place. A NULL that is not
 *   allowed gives LUACHUNK_STATUS_INVALID_ARGUMENT. A failed list is NULL, with a count of 0.
 * - Threads may share a chunk, and options that none of them changes.
 * - No panic leaves the library. Running out of memory aborts the process.
 * - A later release may add functions, statuses and kinds. No struct ever changes.
 */

#ifndef LUACHUNK_H
#define LUACHUNK_H

/* Made by cbindgen. To update it: UPDATE_HEADER=1 cargo test --package luachunk-c */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Also search for Luau, which has no signature and takes longer.
#define LUACHUNK_CARVE_LUAU 1

// Also search for chunks that are written as Lua string literals.
#define LUACHUNK_CARVE_ESCAPED 2

// Stands for a pc, a line or a function that is not there.
#define LUACHUNK_NONE 4294967295

// How a call ended. After anything but `LUACHUNK_STATUS_OK`, `luachunk_error_message` says why.
typedef enum luachunk_status {
  LUACHUNK_STATUS_OK = 0,
  // The data is something other than compiled Lua.
  LUACHUNK_STATUS_NOT_BYTECODE = 1,
  // It is compiled Lua of a kind that cannot be read.
  LUACHUNK_STATUS_UNSUPPORTED = 2,
  // It starts as a chunk, but the machine would not load it, or it passes a limit.
  LUACHUNK_STATUS_DAMAGED = 3,
  // The code cannot be analysed without an opcode map.
  LUACHUNK_STATUS_UNKNOWN_OPCODES = 4,
  // A pointer is NULL, or an index or a name is wrong.
  LUACHUNK_STATUS_INVALID_ARGUMENT = 5,
  // A fault in this library.
  LUACHUNK_STATUS_INTERNAL_ERROR = 6,
} luachunk_status;

// What a value is.
typedef enum luachunk_kind {
  // An argument that is no constant.
  LUACHUNK_KIND_UNKNOWN = 0,
  LUACHUNK_KIND_NIL = 1,
  // `integer` is 0 or 1.
  LUACHUNK_KIND_BOOLEAN = 2,
  LUACHUNK_KIND_INTEGER = 3,
  // LuaJIT's `1ULL`: cast `integer` to `uint64_t`.
  LUACHUNK_KIND_UNSIGNED = 4,
  // A float, in `number`. Up to Lua 5.2 most builds store every number so.
  LUACHUNK_KIND_NUMBER = 5,
  LUACHUNK_KIND_STRING = 6,
  // `integer` is the function's index.
  LUACHUNK_KIND_FUNCTION = 7,
  // A table, a vector, an import, or a number that is complex or too wide for a `double`.
  LUACHUNK_KIND_OTHER = 8,
} luachunk_kind;

// A checked chunk. It borrows the data that it was read from.
typedef struct luachunk_chunk luachunk_chunk;

// How to read chunks. Wherever it is taken, NULL means to detect everything.
typedef struct luachunk_options luachunk_options;

// Borrowed bytes. They may hold NUL, and do not end with one. `data` is never NULL.
typedef struct luachunk_str {
  const char *data;
  size_t len;
} luachunk_str;

// A value. The fields that its kind does not use are zero or empty.
typedef struct luachunk_value {
  enum luachunk_kind kind;
  int64_t integer;
  double number;
  struct luachunk_str string;
} luachunk_value;

// An argument of a call.
typedef struct luachunk_argument {
  struct luachunk_value value;
  // What it is made of, like source: printable ASCII, and cut short if it is long.
  struct luachunk_str text;
} luachunk_argument;

// A call, with what the code proves of it.
typedef struct luachunk_call {
  // Such as `os.execute`, with `?` for what is not known.
  struct luachunk_str name;
  // The name of what it runs if it is a `pcall` or an `xpcall`, or else empty.
  struct luachunk_str protected_name;
  // The name of the function that makes it, or empty.
  struct luachunk_str caller;
  // The whole call, like source: printable ASCII, and cut short if it is long.
  struct luachunk_str text;
  const struct luachunk_argument *args;
  size_t arg_count;
  uint32_t function;
  uint32_t pc;
  // `LUACHUNK_NONE` if the function is stripped.
  uint32_t line;
  // The function of the same chunk that it calls, or `LUACHUNK_NONE`.
  uint32_t target;
  // Whether the last argument stands for any number of values.
  bool open;
  // Whether it can never run.
  bool dead;
} luachunk_call;

// Names, sorted by their bytes and without repeats.
typedef struct luachunk_names {
  const struct luachunk_str *items;
  size_t count;
} luachunk_names;

// The globals and modules that a chunk uses.
typedef struct luachunk_import_lists {
  struct luachunk_names globals_read;
  struct luachunk_names globals_written;
  struct luachunk_names modules;
  // The import hash, as 64 hexadecimal digits.
  struct luachunk_str hash;
} luachunk_import_lists;

// A chunk that was found.
typedef struct luachunk_carved {
  // It is freed when the callback returns. Offsets in it count from its own first byte.
  const struct luachunk_chunk *chunk;
  // Where it starts in the data, and how many bytes it takes there.
  size_t offset;
  size_t size;
  // Whether the data spells it as a Lua string literal.
  bool escaped;
} luachunk_carved;

// Takes a chunk, and says whether to go on. It must return: no exception and no `longjmp`.
typedef bool (*luachunk_carve_callback)(const struct luachunk_carved *found, void *context);

// A function.
typedef struct luachunk_function {
  // The global, field or method that it is stored in, or empty.
  struct luachunk_str name;
  // The name of the source, such as `@main.lua`, or empty.
  struct luachunk_str source;
  // The code as stored, in the chunk's byte order.
  struct luachunk_str code;
  // Where the function starts in the data.
  size_t offset;
  // The line on which the definition starts, or 0 where none is stored.
  uint32_t line_defined;
  uint32_t parameter_count;
  uint32_t upvalue_count;
  // The number of registers.
  uint32_t frame_size;
  // The number of words of code.
  uint32_t word_count;
  bool vararg;
} luachunk_function;

// A string, where it is stored.
typedef struct luachunk_string {
  struct luachunk_str value;
  // `constant`, `source`, `debug` or `unused`.
  struct luachunk_str kind;
  size_t offset;
} luachunk_string;

// A chunk in brief.
typedef struct luachunk_facts {
  // `lua`, `luajit` or `luau`.
  struct luachunk_str format;
  // The version of the format, such as `5.1`.
  struct luachunk_str version;
  // Whose build wrote it, such as `stock` or `xiaomi`.
  struct luachunk_str variant;
  // The number of bytes before it.
  size_t offset;
  size_t size;
  size_t function_count;
  size_t anomaly_count;
  // The function that loading the chunk yields.
  uint32_t main_function;
  bool stripped;
} luachunk_facts;

// Something that no compiler writes, but that the machine loads all the same.
typedef struct luachunk_anomaly {
  // A stable name, such as `undefined-tag`.
  struct luachunk_str kind;
  struct luachunk_str message;
  size_t offset;
} luachunk_anomaly;

// A rule of the verifier that the chunk breaks.
typedef struct luachunk_finding {
  // A stable name, such as `unset-register`.
  struct luachunk_str rule;
  struct luachunk_str message;
  uint32_t function;
  // `LUACHUNK_NONE` unless it is about an instruction.
  uint32_t pc;
  // Whether it is about an instruction that can never run.
  bool dead;
} luachunk_finding;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Lists the calls, by function and then pc. It can fail with `LUACHUNK_STATUS_UNKNOWN_OPCODES`.
enum luachunk_status luachunk_calls(const struct luachunk_chunk *chunk,
                                    const struct luachunk_call **items,
                                    size_t *count);

// Finds the imports. It can fail with `LUACHUNK_STATUS_UNKNOWN_OPCODES`, and then `*imports` is NULL.
enum luachunk_status luachunk_imports(const struct luachunk_chunk *chunk,
                                      const struct luachunk_import_lists **imports);

// Gives `callback` each chunk that is anywhere in `data`, in order, with `context`. `flags` is 0,
// or any of `LUACHUNK_CARVE_*`. Finding none is no failure, and nor is being told to stop.
//
// # Safety
// `data` points to `len` bytes, which stay as they are until this returns.
enum luachunk_status luachunk_carve(const void *data,
                                    size_t len,
                                    const struct luachunk_options *options,
                                    uint32_t flags,
                                    luachunk_carve_callback callback,
                                    void *context);

// Reads the chunk at the start of `data`. The status is the verdict on the data. On failure,
// `*chunk` is NULL.
//
// # Safety
// `data` points to `len` bytes, which stay as they are until the chunk is freed.
enum luachunk_status luachunk_parse(const void *data,
                                    size_t len,
                                    const struct luachunk_options *options,
                                    struct luachunk_chunk **chunk);

// Frees a chunk from `luachunk_parse` and all that it has lent, or does nothing with NULL.
void luachunk_free(struct luachunk_chunk *chunk);

// Lists the functions, in file order. Elsewhere a function is named by its index in this list.
enum luachunk_status luachunk_functions(const struct luachunk_chunk *chunk,
                                        const struct luachunk_function **items,
                                        size_t *count);

// Lists the constants of one function, in file order.
enum luachunk_status luachunk_constants(const struct luachunk_chunk *chunk,
                                        uint32_t function,
                                        const struct luachunk_value **items,
                                        size_t *count);

// Lists every stored string once, in file order.
enum luachunk_status luachunk_strings(const struct luachunk_chunk *chunk,
                                      const struct luachunk_string **items,
                                      size_t *count);

// Makes the default options.
struct luachunk_options *luachunk_options_new(void);

// Frees options, or does nothing with NULL. Chunks that were read with them stay valid.
void luachunk_options_free(struct luachunk_options *options);

// Reads data as `lua`, `luajit` or `luau` whatever its signature is, and, unless `version` is
// NULL, as that version, such as `5.1`.
//
// # Safety
// Both names end with NUL.
enum luachunk_status luachunk_options_set_format(struct luachunk_options *options,
                                                 const char *format,
                                                 const char *version);

// Names opcodes through the content of a map file, with lines such as `0 = MOVE`.
//
// # Safety
// `map` points to `len` bytes.
enum luachunk_status luachunk_options_set_opcode_map(struct luachunk_options *options,
                                                     const void *map,
                                                     size_t len);

// Refuses chunks of more bytes than this, instead of 1 GiB, or 32 MiB when carving.
enum luachunk_status luachunk_options_set_max_size(struct luachunk_options *options, size_t bytes);

// Why this thread's last failed call failed, as one sentence that ends with NUL and is safe to
// show. It is valid until the next call on this thread fails.
const char *luachunk_error_message(void);

// Where in the data this thread's last failed call found the fault, or 0 if it was elsewhere.
size_t luachunk_error_offset(void);

// The library's version, such as `0.1.0`, ending with NUL.
const char *luachunk_version(void);

// Says what the chunk is.
enum luachunk_status luachunk_describe(const struct luachunk_chunk *chunk,
                                       struct luachunk_facts *facts);

// Lists the anomalies, by offset. A protected chunk has some.
enum luachunk_status luachunk_anomalies(const struct luachunk_chunk *chunk,
                                        const struct luachunk_anomaly **items,
                                        size_t *count);

// Verifies the code, and lists what is found. A sound chunk has no findings.
enum luachunk_status luachunk_findings(const struct luachunk_chunk *chunk,
                                       const struct luachunk_finding **items,
                                       size_t *count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LUACHUNK_H */
