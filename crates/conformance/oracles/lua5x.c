/* Driver for PUC Lua 5.1 to 5.5, linked with the release that it speaks for. */
#define LUA_CORE
#include "driver.h"

#include "lua.h"
#include "lauxlib.h"
#include "lualib.h"

#include "ldebug.h"
#include "lobject.h"
#include "lopcodes.h"
#include "lstate.h"
#include "lundump.h"

#include "commands.h"

#define VERSION LUA_VERSION_NUM

#if VERSION >= 504
#include "lopnames.h"
#define OPCODE_NAMES opnames
#else
#define OPCODE_NAMES luaP_opnames
#endif

#if VERSION >= 503
#define string_size(s) tsslen(s)
#else
#define string_size(s) ((s)->tsv.len)
#undef tsvalue
#define tsvalue rawtsvalue
#define ttisinteger(k) 0
#define ivalue(k) 0
#define fltvalue nvalue
#endif

/* Only a build whose numbers are integers makes this true. */
#define INTEGRAL ((lua_Number)0.5 == 0)

static const Proto *top_proto(lua_State *L) {
  const Closure *closure = (const Closure *)lua_topointer(L, -1);
  return closure->l.p;
}

static int main_frame_size(lua_State *L) { return top_proto(L)->maxstacksize; }

static void dump_chunk(lua_State *L, lua_Writer writer, Bytes *output, int strip) {
  luaU_dump(L, top_proto(L), writer, output, strip);
}

static void print_opcodes(void) {
  for (int op = 0; op < NUM_OPCODES; op++) puts(OPCODE_NAMES[op]);
}

static void print_name(const TString *s) {
  if (s) print_string(getstr((TString *)s), string_size(s));
  else print_string(NULL, 0);
}

static int has_data_word(Instruction i) {
  return VERSION == 501 && GET_OPCODE(i) == OP_SETLIST && GETARG_C(i) == 0;
}

static void print_operands(Instruction i) {
  switch (getOpMode(GET_OPCODE(i))) {
  case iABC:
    printf(" %d %d %d", GETARG_A(i), GETARG_B(i), GETARG_C(i));
#if VERSION >= 504
    printf(" %d", GETARG_k(i));
#endif
    break;
  case iABx: printf(" %d %d", GETARG_A(i), GETARG_Bx(i)); break;
  case iAsBx: printf(" %d %d", GETARG_A(i), GETARG_sBx(i)); break;
#if VERSION >= 502
  case iAx: printf(" %d", GETARG_Ax(i)); break;
#endif
#if VERSION >= 504
  case isJ: printf(" %d", GETARG_sJ(i)); break;
#endif
#if VERSION >= 505
  case ivABC: printf(" %d %d %d %d", GETARG_A(i), GETARG_vB(i), GETARG_vC(i), GETARG_k(i)); break;
#endif
  }
}

static void print_code(const Proto *f) {
  for (int pc = 0; pc < f->sizecode; pc++) {
    Instruction i = f->code[pc];
    printf("%d %s", pc, OPCODE_NAMES[GET_OPCODE(i)]);
    print_operands(i);
    if (has_data_word(i)) printf(" +%lu", (unsigned long)f->code[++pc]);
    putchar('\n');
  }
  fputs("lines", stdout);
  for (int pc = 0; pc < f->sizelineinfo; pc++)
#if VERSION >= 504
    printf(" %d", luaG_getfuncline(f, pc));
#else
    printf(" %d", f->lineinfo[pc]);
#endif
  putchar('\n');
}

static void print_constant(const TValue *k) {
  if (ttisnil(k)) fputs(" nil", stdout);
  else if (ttisboolean(k)) fputs(l_isfalse(k) ? " false" : " true", stdout);
  else if (ttisstring(k)) print_name(tsvalue(k));
  else if (ttisinteger(k)) printf(" integer %lld", (long long)ivalue(k));
  else if (INTEGRAL) printf(" integer %lld", (long long)fltvalue(k));
  else fputs(" float", stdout), print_float((double)fltvalue(k));
}

static void print_upvalues(const Proto *f) {
  for (int i = 0; i < f->sizeupvalues; i++) {
#if VERSION >= 502
    printf("upvalue %d stack=%d index=%d", i, f->upvalues[i].instack, f->upvalues[i].idx);
#if VERSION >= 504
    printf(" kind=%d", f->upvalues[i].kind);
#endif
    print_name(f->upvalues[i].name);
#else
    printf("upvalue %d", i);
    print_name(f->upvalues[i]);
#endif
    putchar('\n');
  }
}

static void print_function(const Proto *f, int depth) {
#if VERSION >= 505
  int vararg = f->flag;
#else
  int vararg = f->is_vararg;
#endif
#if VERSION >= 502
  int upvalues = f->sizeupvalues;
#else
  int upvalues = f->nups;
#endif
  printf("function depth=%d lines=%d-%d parameters=%d vararg=%d frame=%d upvalues=%d children=%d",
         depth, f->linedefined, f->lastlinedefined, f->numparams, vararg, f->maxstacksize,
         upvalues, f->sizep);
  print_name(f->source);
  putchar('\n');
  print_code(f);
  for (int i = 0; i < f->sizek; i++) {
    printf("constant %d", i);
    print_constant(&f->k[i]);
    putchar('\n');
  }
  print_upvalues(f);
  for (int i = 0; i < f->sizelocvars; i++) {
    printf("local %d-%d", f->locvars[i].startpc, f->locvars[i].endpc);
    print_name(f->locvars[i].varname);
    putchar('\n');
  }
  for (int i = 0; i < f->sizep; i++) print_function(f->p[i], depth + 1);
}

/* The loader accepts only the header of its own build, so these are the chunk's facts. */
static void print_answer(lua_State *L) {
  const int one = 1;
  printf("lua 5.%d %s", VERSION % 100, *(const char *)&one ? "little" : "big");
  if (VERSION != 504) printf(" int=%d", (int)sizeof(int));
  if (VERSION <= 503) printf(" size_t=%d", (int)sizeof(size_t));
  printf(" instruction=%d", (int)sizeof(Instruction));
  if (VERSION >= 503) printf(" integer=%d", (int)sizeof(lua_Integer));
  printf(" number=%d%s\n", (int)sizeof(lua_Number), INTEGRAL ? " integral" : "");
  print_function(top_proto(L), 0);
}

/* The checksum is defined in ../README.md. */
static uint64_t walk_function(const Proto *f) {
  uint64_t sum = 0;
  for (int pc = 0; pc < f->sizecode; pc++) {
    Instruction i = f->code[pc];
    sum += GET_OPCODE(i) + GETARG_A(i) + GETARG_B(i) + GETARG_C(i);
    if (has_data_word(i)) sum += f->code[++pc];
  }
  for (int i = 0; i < f->sizek; i++) {
    const TValue *k = &f->k[i];
    if (ttisstring(k)) sum += string_size(tsvalue(k));
    else if (ttisinteger(k)) sum += (uint64_t)(int64_t)ivalue(k);
    else if (ttisnumber(k))
      sum += INTEGRAL ? (uint64_t)(int64_t)fltvalue(k) : float_bits((double)fltvalue(k));
    else sum += !l_isfalse(k);
  }
#if VERSION >= 504
  /* One pass over the deltas: luaG_getfuncline would search for each pc. */
  const AbsLineInfo *absolute = f->abslineinfo;
  for (int pc = 0, line = f->linedefined; pc < f->sizelineinfo; pc++) {
    line = f->lineinfo[pc] == ABSLINEINFO ? (absolute++)->line : line + f->lineinfo[pc];
    sum += line;
  }
#else
  for (int pc = 0; pc < f->sizelineinfo; pc++) sum += f->lineinfo[pc];
#endif
  for (int i = 0; i < f->sizelocvars; i++) {
    const LocVar *local = &f->locvars[i];
    sum += (local->varname ? string_size(local->varname) : 0) + local->startpc + local->endpc;
  }
  for (int i = 0; i < f->sizep; i++) sum += walk_function(f->p[i]);
  return sum;
}

static uint64_t walk_chunk(lua_State *L) { return walk_function(top_proto(L)); }

int main(int argc, char **argv) {
  Arguments arguments = parse_arguments(argc, argv);
  state = luaL_newstate();
  return dispatch(&arguments);
}
