// Driver for every Luau release (RELEASE is its number), linked with that release's VM.
// The VM is built with four-wide vectors, of doubles where it can be, so that it keeps
// every component of a vector constant.
#include "driver.h"
#include "luau.h"

#include <algorithm>
#include <map>
#include <type_traits>
#include <vector>

#include "lua.h"
#include "lualib.h"

#include "lapi.h"
#include "lbytecode.h"
#include "ldebug.h"
#include "lfunc.h"
#include "lstate.h"
#include "lstring.h"
#include "ltable.h"

using HashTable = std::remove_pointer_t<decltype(lua_State::gt)>;

// opcodes.inc is made from the release's Bytecode.h.
#define OPCODE(name) {LOP_##name, #name},
static const std::map<int, const char *> opcodeNames = {
#include "opcodes.inc"
};

// The loader forgets the string table, the order of functions and of table keys, and
// import paths. lvmload.cpp is compiled to call the three record functions in place of
// the ones they wrap, and imports are resolved in an environment that notes each step.
static struct Loaded {
  std::vector<TString *> strings, userdataNames;
  std::vector<Proto *> functions;
  std::map<HashTable *, std::vector<const TValue *>> keys;
  std::map<const void *, std::vector<std::string>> paths;
} loaded;

TString *recordString(lua_State *L, const char *data, size_t size) {
  return loaded.strings.emplace_back(luaS_newlstr(L, data, size));
}

Proto *recordFunction(lua_State *L) { return loaded.functions.emplace_back(luaF_newproto(L)); }

TValue *recordKey(lua_State *L, HashTable *table, const TValue *key) {
  std::vector<const TValue *> &keys = loaded.keys[table];
  if (std::find(keys.begin(), keys.end(), key) == keys.end()) keys.push_back(key);
  return luaH_set(L, table, key);
}

static int recordImportStep(lua_State *L) {
  std::vector<std::string> path = loaded.paths[lua_topointer(L, 1)];
  path.emplace_back(lua_tostring(L, 2), lua_objlen(L, 2));
  lua_newtable(L);
  lua_getmetatable(L, 1);
  lua_setmetatable(L, -2);
  loaded.paths[lua_topointer(L, -1)] = path;
  return 1;
}

// Maps each host type to the number that the compiler gave it, so type bytes stay as stored.
static uint8_t userdataType(const char *name) {
  uint8_t index = 0;
  while (userdataTypes[index] && strcmp(userdataTypes[index], name)) index++;
  return 64 + index;
}

static uint8_t recordUserdataType(lua_State *L, const char *name, size_t size) {
  loaded.userdataNames.push_back(luaS_newlstr(L, name, size));
  return userdataType(name);
}

#include "luau_answer.h"

static lua_State *state;

static lua_State *freshState() {
  if (state) lua_close(state);
  loaded = {};
  return state = luaL_newstate();
}

static const char *answer(const Arguments *, const char *, Bytes input) {
  lua_State *L = freshState();
  lua_gc(L, LUA_GCSTOP, 0);
  lua_newtable(L);
  lua_pushcfunction(L, recordImportStep, "__index");
  lua_setfield(L, -2, "__index");
  lua_setmetatable(L, LUA_GLOBALSINDEX);
  lua_setsafeenv(L, LUA_GLOBALSINDEX, true);
#if RELEASE >= 697
  L->global->ecb.gettypemapping = recordUserdataType;
#endif
  if (luau_load(L, "=chunk", input.data, input.size, 0)) return lua_tostring(L, -1);
  printChunk(input, clvalue(L->top - 1)->l.p);
  return nullptr;
}

static int newVector(lua_State *L) {
  double x = luaL_checknumber(L, 1), y = luaL_checknumber(L, 2), z = luaL_checknumber(L, 3);
#if LUA_VECTOR_SIZE == 4
  lua_pushvector(L, x, y, z, 0);
#else
  lua_pushvector(L, x, y, z);
#endif
  return 1;
}

static const char *run(const Arguments *, const char *, Bytes input) {
  lua_State *L = freshState();
  luaL_openlibs(L);
  lua_newtable(L);
  lua_pushcfunction(L, newVector, "new");
  lua_setfield(L, -2, "new");
  lua_setglobal(L, "Vector3");
  // Imports and fast calls take their own paths only in a safe environment.
  luaL_sandbox(L);
  luaL_sandboxthread(L);
  if (!luau_load(L, "=chunk", input.data, input.size, 0) && !lua_pcall(L, 0, 0, 0)) return nullptr;
  return lua_isstring(L, -1) ? lua_tostring(L, -1) : "an error that is not a string";
}

static const char *compile(const Arguments *arguments, const char *, Bytes input, Bytes *output) {
  static std::string refusal;
  bool strip = option(arguments, "-s");
  Settings settings = {number_option(arguments, "-O", 1),
                       strip ? 0 : number_option(arguments, "-g", 2),
                       strip ? 0 : number_option(arguments, "-t", 1),
                       number_option(arguments, "-c", 0),
                       option(arguments, "--double-vectors") != nullptr,
                       is_command(arguments, "list") != 0};
  try {
    std::string result = compileSource(std::string(input.data, input.size), settings);
    append(output, result.data(), result.size());
    return nullptr;
  } catch (const std::exception &error) {
    refusal = error.what();
    return refusal.c_str();
  }
}

static const char *list(const Arguments *arguments, const char *path, Bytes input) {
  Bytes output = {nullptr, 0, 0};
  const char *refusal = compile(arguments, path, input, &output);
  if (!refusal) fwrite(output.data, 1, output.size, stdout);
  free(output.data);
  return refusal;
}

static bool enableFlag(const char *name) {
  for (auto *flag = Luau::FValue<bool>::list; flag; flag = flag->next)
    if (!strcmp(flag->name, name)) return flag->value = true;
  return false;
}

int main(int argc, char **argv) {
  Arguments arguments = parse_arguments(argc, argv);
  for (int i = 0; i < arguments.option_count; i++)
    if (!strncmp(arguments.options[i], "-f", 2) && !enableFlag(arguments.options[i] + 2))
      fail(arguments.options[i] + 2, "is not a flag of this release");
  if (is_command(&arguments, "compile")) return for_each_pair(&arguments, compile);
  if (is_command(&arguments, "list")) return for_each_file(&arguments, list);
  // The VM's side of each newer format, in the releases that have it behind a flag.
  for (const char *name : {"DebugLuauUserDefinedClasses", "DebugLuauUserDefinedClassesRuntime",
                           "LuauCallFeedback", "LuauCostModel", "LuauFastpcall",
                           "LuauIntegerLibrary", "LuauIntegerType2", "LuauLoadTypeInfo"})
    enableFlag(name);
  if (is_command(&arguments, "answer")) return for_each_file(&arguments, answer);
  if (is_command(&arguments, "run")) return for_each_file(&arguments, run);
  if (!is_command(&arguments, "opcodes")) fail(arguments.command, "is not a command of this driver");
  for (auto [number, name] : opcodeNames) puts(name);
}
