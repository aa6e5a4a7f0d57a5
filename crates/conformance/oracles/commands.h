/* The commands of the PUC Lua and LuaJIT drivers, over the C API that they share.
   The including file defines the functions declared here. */
static void print_answer(lua_State *L);
static int main_frame_size(lua_State *L);
static uint64_t walk_chunk(lua_State *L);
static void dump_chunk(lua_State *L, lua_Writer writer, Bytes *output, int strip);
static void print_opcodes(void);

static lua_State *state;

static int write_bytes(lua_State *L, const void *data, size_t size, void *output) {
  (void)L;
  append((Bytes *)output, data, size);
  return 0;
}

static const char *top_message(void) {
  const char *message = lua_tostring(state, -1);
  return message ? message : "an error that is not a string";
}

/* Leaves the function alone on the stack. Skips a `#` line as luaL_loadfile does. */
static const char *load(const char *path, Bytes input) {
  char name[4096];
  size_t start = 0;
  if (input.data[0] == '#') {
    while (start < input.size && input.data[start] != '\n') start++;
    if (start < input.size && input.data[start + 1] == '\033') start++;
  }
  snprintf(name, sizeof name, "@%s", path);
  lua_settop(state, 0);
  return luaL_loadbuffer(state, input.data + start, input.size - start, name) ? top_message() : NULL;
}

static const char *compile(const Arguments *arguments, const char *path, Bytes input, Bytes *output) {
  const char *refusal = load(path, input);
  int strip = is_command(arguments, "strip") || option(arguments, "-s");
  if (!refusal) dump_chunk(state, write_bytes, output, strip);
  return refusal;
}

static const char *answer(const Arguments *arguments, const char *path, Bytes input) {
  const char *refusal = load(path, input);
  (void)arguments;
  if (!refusal) print_answer(state);
  return refusal;
}

static const char *run(const Arguments *arguments, const char *path, Bytes input) {
  (void)arguments;
  lua_close(state);
  state = luaL_newstate();
  luaL_openlibs(state);
  const char *refusal = load(path, input);
  if (refusal) return refusal;
  return lua_pcall(state, 0, 0, 0) ? top_message() : NULL;
}

static int timed(Workload workload, Bytes chunk, uint64_t *checksum) {
  static Bytes output;
  int loaded = luaL_loadbuffer(state, chunk.data, chunk.size, "=timed") == 0;
  if (loaded && workload == PARSE) *checksum += main_frame_size(state);
  if (loaded && workload == WALK) *checksum += walk_chunk(state);
  if (loaded && workload == STRIP) {
    output.size = 0;
    dump_chunk(state, write_bytes, &output, 1);
    *checksum += output.size;
  }
  lua_settop(state, 0);
  return loaded;
}

static void collect(int then_run) {
  lua_gc(state, LUA_GCCOLLECT, 0);
  lua_gc(state, then_run ? LUA_GCRESTART : LUA_GCSTOP, 0);
}

static int dispatch(const Arguments *arguments) {
  if (is_command(arguments, "compile") || is_command(arguments, "strip"))
    return for_each_pair(arguments, compile);
  if (is_command(arguments, "answer")) return for_each_file(arguments, answer);
  if (is_command(arguments, "run")) return for_each_file(arguments, run);
  if (is_command(arguments, "time")) return time_files(arguments, timed, collect);
  if (!is_command(arguments, "opcodes")) fail(arguments->command, "is not a command of this driver");
  print_opcodes();
  return 0;
}
