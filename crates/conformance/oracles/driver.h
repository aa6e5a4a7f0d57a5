/* What every reference driver shares: arguments, files, quoting and timing.
   Compiles as C and as C++. The commands are described in ../README.md. */
#include <inttypes.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

typedef struct { char *data; size_t size, capacity; } Bytes;

typedef struct {
  const char *command;
  char **options, **operands;
  int option_count, operand_count;
  int batch; /* whether each file's output gets a `== PATH` line */
} Arguments;

static void fail(const char *what, const char *detail) {
  fprintf(stderr, "%s: %s\n", what, detail);
  exit(2);
}

static void append(Bytes *bytes, const void *data, size_t size) {
  if (size == 0) return;
  if (bytes->capacity - bytes->size < size) {
    bytes->capacity = 2 * bytes->capacity + size;
    bytes->data = (char *)realloc(bytes->data, bytes->capacity);
    if (!bytes->data) fail("append", "out of memory");
  }
  memcpy(bytes->data + bytes->size, data, size);
  bytes->size += size;
}

/* A NUL follows the content and is not counted. */
static Bytes read_stream(FILE *stream) {
  Bytes bytes = {NULL, 0, 0};
  static char block[1 << 16];
  size_t size;
  while ((size = fread(block, 1, sizeof block, stream)) > 0) append(&bytes, block, size);
  append(&bytes, "", 1);
  bytes.size--;
  return bytes;
}

static Bytes read_file(const char *path) {
  FILE *stream = fopen(path, "rb");
  if (!stream) fail(path, "cannot be opened");
  Bytes bytes = read_stream(stream);
  fclose(stream);
  return bytes;
}

static void write_file(const char *path, const void *data, size_t size) {
  FILE *stream = fopen(path, "wb");
  if (!stream || fwrite(data, 1, size, stream) != size || fclose(stream))
    fail(path, "cannot be written");
}

/* A lone `-` stands for the lines of standard input. */
static Arguments parse_arguments(int argc, char **argv) {
  Arguments arguments = {NULL, NULL, NULL, 0, 0, 0};
  Bytes operands = {NULL, 0, 0};
  int next = 2;
  if (argc < 2) fail("usage", "compile|answer|run|list|strip|time|opcodes [OPTION...] FILE...");
  arguments.command = argv[1];
  arguments.options = argv + 2;
  while (next < argc && argv[next][0] == '-' && argv[next][1]) next++;
  arguments.option_count = next - 2;
  for (; next < argc; next++) {
    if (strcmp(argv[next], "-")) {
      append(&operands, &argv[next], sizeof(char *));
      continue;
    }
    arguments.batch = 1;
    for (char *line = strtok(read_stream(stdin).data, "\n"); line; line = strtok(NULL, "\n"))
      append(&operands, &line, sizeof line);
  }
  arguments.operands = (char **)operands.data;
  arguments.operand_count = (int)(operands.size / sizeof(char *));
  arguments.batch |= arguments.operand_count > 1;
  return arguments;
}

static int is_command(const Arguments *arguments, const char *name) {
  return strcmp(arguments->command, name) == 0;
}

/* The text after `prefix` in the last option that starts with it, or NULL. */
static const char *option(const Arguments *arguments, const char *prefix) {
  for (int i = arguments->option_count - 1; i >= 0; i--)
    if (strncmp(arguments->options[i], prefix, strlen(prefix)) == 0)
      return arguments->options[i] + strlen(prefix);
  return NULL;
}

static int number_option(const Arguments *arguments, const char *prefix, int otherwise) {
  const char *text = option(arguments, prefix);
  return text ? atoi(text) : otherwise;
}

/* Both kinds of action return NULL, or why the reference refused the file. */
typedef const char *(*FileAction)(const Arguments *, const char *path, Bytes input);
typedef const char *(*PairAction)(const Arguments *, const char *path, Bytes input, Bytes *output);

static int for_each_file(const Arguments *arguments, FileAction action) {
  int status = 0;
  for (int i = 0; i < arguments->operand_count; i++) {
    const char *path = arguments->operands[i];
    Bytes input = read_file(path);
    if (arguments->batch) printf("== %s\n", path);
    const char *refusal = action(arguments, path, input);
    if (refusal) printf("error %s\n", refusal), status = 1;
    free(input.data);
  }
  return status;
}

static int for_each_pair(const Arguments *arguments, PairAction action) {
  int status = 0;
  if (arguments->operand_count % 2) fail(arguments->command, "takes pairs of input and output");
  for (int i = 0; i < arguments->operand_count; i += 2) {
    const char *path = arguments->operands[i];
    Bytes input = read_file(path), output = {NULL, 0, 0};
    const char *refusal = action(arguments, path, input, &output);
    if (refusal) printf("error %s: %s\n", path, refusal), status = 1;
    else write_file(arguments->operands[i + 1], output.data, output.size);
    free(input.data);
    free(output.data);
  }
  return status;
}

/* Prints a space and a quoted string, or a dash for an absent one. */
static void print_string(const char *data, size_t size) {
  if (!data) {
    fputs(" -", stdout);
    return;
  }
  fputs(" \"", stdout);
  for (size_t i = 0; i < size; i++) {
    unsigned char byte = (unsigned char)data[i];
    if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\') putchar(byte);
    else printf("\\x%02x", byte);
  }
  putchar('"');
}

static uint64_t float_bits(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static void print_float(double value) { printf(" %016" PRIx64, float_bits(value)); }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

typedef enum { PARSE, WALK, STRIP } Workload;

/* Returns 0 if the loader refuses the chunk. */
typedef int (*TimedAction)(Workload, Bytes chunk, uint64_t *checksum);

/* Prints `refused INDEX` for each file that does not load, then `SECONDS CHECKSUM` for
   the best pass over the others.
   `collect` frees all garbage, and then lets the collector run or stops it.

   A pass ends with everything freed. The collector runs as usual in even passes, and only
   at the end in odd ones (strings stay interned), so that the loader is credited with
   whichever suits it. With --freeing=untimed, collections are off the clock, and in even
   passes one follows each file (warm memory). */
static int time_files(const Arguments *arguments, TimedAction action, void (*collect)(int then_run)) {
  const char *freeing = option(arguments, "--freeing=");
  int untimed = freeing && !strcmp(freeing, "untimed");
  const char *name = option(arguments, "--workload=");
  Workload workload = PARSE;
  if (name && !strcmp(name, "walk")) workload = WALK;
  else if (name && !strcmp(name, "strip")) workload = STRIP;
  else if (name && strcmp(name, "parse")) fail(name, "is not a workload");
#ifdef __GLIBC__
  /* Keeps freed pages, so that later passes pay for no page faults. */
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
#endif
  Bytes *chunks = (Bytes *)calloc(arguments->operand_count + 1, sizeof(Bytes));
  uint64_t checksum = 0;
  int count = 0;
  for (int i = 0; i < arguments->operand_count; i++) {
    Bytes chunk = read_file(arguments->operands[i]);
    if (action(PARSE, chunk, &checksum)) chunks[count++] = chunk;
    else printf("refused %d\n", i);
    collect(0);
  }
  double best = 0;
  for (int pass = 0; pass < number_option(arguments, "--passes=", 10); pass++) {
    int often = pass % 2 == 0;
    collect(often && !untimed);
    double seconds = 0, start = now();
    checksum = 0;
    for (int i = 0; i < count; i++) {
      action(workload, chunks[i], &checksum);
      if (often && untimed) {
        seconds += now() - start;
        collect(0);
        start = now();
      }
    }
    if (!untimed) collect(0);
    seconds += now() - start;
    if (pass == 0 || seconds < best) best = seconds;
  }
  printf("%.9f %" PRIu64 "\n", best, checksum);
  return 0;
}
