// An optimised VM as hosts ship it: the stock configuration, no hooks and no assertions.
#include "driver.h"

#include "lua.h"
#include "lualib.h"

#include "lbytecode.h"
#include "lstate.h"

#include "Luau/BytecodeUtils.h"

static lua_State *state;

// The checksum is defined in ../README.md. Functions that nothing refers to are lost by
// the loader; one with several parents is counted once, by the mark left in `userdata`.
static uint64_t walkFunction(Proto *f) {
  if (f->userdata) return 0;
  f->userdata = f;
  uint64_t sum = 0;
  for (int pc = 0; pc < f->sizecode; pc++) {
    Instruction i = f->code[pc];
    sum += LUAU_INSN_OP(i) + LUAU_INSN_A(i) + LUAU_INSN_B(i) + LUAU_INSN_C(i);
    if (Luau::getOpLength(LuauOpcode(LUAU_INSN_OP(i))) == 2) sum += f->code[++pc];
  }
  for (int pc = 0; f->lineinfo && pc < f->sizecode; pc++)
    sum += f->abslineinfo[pc >> f->linegaplog2] + f->lineinfo[pc];
  for (int i = 0; i < f->sizek; i++) {
    const TValue *k = &f->k[i];
    if (ttisstring(k)) sum += tsvalue(k)->len;
    else if (ttisnumber(k)) sum += float_bits(nvalue(k));
    else if (ttisboolean(k)) sum += bvalue(k);
    else if (ttisinteger(k)) sum += lvalue(k);
  }
  for (int i = 0; i < f->sizelocvars; i++) {
    const LocVar &local = f->locvars[i];
    sum += (local.varname ? local.varname->len : 0) + local.startpc + local.endpc;
  }
  for (int i = 0; i < f->sizep; i++) sum += walkFunction(f->p[i]);
  return sum;
}

static int timed(Workload workload, Bytes chunk, uint64_t *checksum) {
  if (workload == STRIP) fail("strip", "Luau cannot dump a loaded function");
  bool loaded = luau_load(state, "=timed", chunk.data, chunk.size, 0) == 0;
  if (loaded && workload == PARSE) *checksum += clvalue(state->top - 1)->l.p->maxstacksize;
  if (loaded && workload == WALK) *checksum += walkFunction(clvalue(state->top - 1)->l.p);
  lua_settop(state, 0);
  return loaded;
}

static void collect(int then_run) {
  lua_gc(state, LUA_GCCOLLECT, 0);
  lua_gc(state, then_run ? LUA_GCRESTART : LUA_GCSTOP, 0);
}

static const char *run(const Arguments *, const char *, Bytes input) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  luaL_sandbox(L);
  luaL_sandboxthread(L);
  if (!luau_load(L, "=chunk", input.data, input.size, 0) && !lua_pcall(L, 0, 0, 0)) return nullptr;
  return lua_isstring(L, -1) ? lua_tostring(L, -1) : "an error that is not a string";
}

int main(int argc, char **argv) {
  Arguments arguments = parse_arguments(argc, argv);
  if (is_command(&arguments, "run")) return for_each_file(&arguments, run);
  if (!is_command(&arguments, "time")) fail(arguments.command, "is not a command of this driver");
  state = luaL_newstate();
  return time_files(&arguments, timed, collect);
}
