/* Driver for LuaJIT, linked with its static library. */
#include "driver.h"

#include "lua.h"
#include "lauxlib.h"
#include "lualib.h"

#include "lj_obj.h"
#include "lj_bc.h"
#include "lj_bcdump.h"
#include "lj_buf.h"
#include "lj_ctype.h"
#include "lj_debug.h"
#include "lj_tab.h"

#include "commands.h"

#define OPCODE_NAME(name, a, b, c, metamethod) #name,
static const char *const opcode_names[] = {BCDEF(OPCODE_NAME)};
#define HIDDEN_NAME(name, text) text,
static const char *const hidden_names[] = {NULL, VARNAMEDEF(HIDDEN_NAME)};

static GCproto *top_proto(lua_State *L) { return funcproto(funcV(L->top - 1)); }

static int main_frame_size(lua_State *L) { return top_proto(L)->framesize; }

/* Without the deterministic flag (`luajit -b -d`) template tables come in random order. */
static void dump_chunk(lua_State *L, lua_Writer writer, Bytes *output, int strip) {
  uint32_t flags = BCDUMP_F_DETERMINISTIC | LJ_FR2 * BCDUMP_F_FR2 | (strip ? BCDUMP_F_STRIP : 0);
  lj_bcwrite(L, top_proto(L), writer, output, flags);
}

static void print_opcodes(void) {
  for (int op = 0; op < BC__MAX; op++) puts(opcode_names[op]);
}

typedef struct { const char *next, *name; size_t size; BCPos start, end; } Variable;

/* The loader leaves variables encoded; this steps through them as lj_debug.c does. */
static int next_variable(Variable *variable) {
  const char *p = variable->next;
  if (!p || *p == VARNAME_END) return 0;
  int hidden = (uint8_t)*p < VARNAME__MAX;
  variable->name = hidden ? hidden_names[(uint8_t)*p] : p;
  variable->size = strlen(variable->name);
  p += hidden ? 1 : variable->size + 1;
  variable->start += lj_buf_ruleb128(&p);
  variable->end = variable->start + lj_buf_ruleb128(&p);
  variable->next = p;
  return 1;
}

/* Most builds keep every number as a double, so all of them print as one. A table
   inside a template table is the loader's mark for nil. */
static void print_value(cTValue *value) {
  if (tvisstr(value)) print_string(strVdata(value), strV(value)->len);
  else if (tvisnumber(value)) fputs(" float", stdout), print_float(numberVnum(value));
  else if (tvisbool(value)) fputs(tvistrue(value) ? " true" : " false", stdout);
  else fputs(" nil", stdout);
}

typedef struct { TValue key, value; } Entry;

static int key_rank(cTValue *key) { return tvisfalse(key) ? 0 : tvistrue(key) ? 1 : tvisstr(key) ? 3 : 2; }

/* false, true, numbers by value, strings by bytes. */
static int compare_entries(const void *left, const void *right) {
  cTValue *a = &((const Entry *)left)->key, *b = &((const Entry *)right)->key;
  if (key_rank(a) != key_rank(b)) return key_rank(a) - key_rank(b);
  if (tvisnumber(a)) return (numberVnum(a) > numberVnum(b)) - (numberVnum(a) < numberVnum(b));
  if (!tvisstr(a)) return 0;
  MSize a_size = strV(a)->len, b_size = strV(b)->len;
  int order = memcmp(strVdata(a), strVdata(b), a_size < b_size ? a_size : b_size);
  return order ? order : (a_size > b_size) - (a_size < b_size);
}

static void print_table(GCtab *table) {
  Entry *entries = (Entry *)calloc(table->hmask + 1, sizeof(Entry));
  size_t count = 0;
  fputs(" table", stdout);
  for (MSize i = 0; i < table->asize; i++) {
    printf("\n  item %u", i);
    print_value(arrayslot(table, i));
  }
  for (MSize i = 0; i <= table->hmask; i++) {
    Node *node = &noderef(table->node)[i];
    if (!tvisnil(&node->val)) entries[count].key = node->key, entries[count++].value = node->val;
  }
  qsort(entries, count, sizeof(Entry), compare_entries);
  for (size_t i = 0; i < count; i++) {
    fputs("\n  entry", stdout);
    print_value(&entries[i].key);
    print_value(&entries[i].value);
  }
  free(entries);
}

static void print_cdata(GCcdata *cdata) {
  if (cdata->ctypeid == CTID_INT64) printf(" int64 %" PRId64, *(int64_t *)cdataptr(cdata));
  else if (cdata->ctypeid == CTID_UINT64) printf(" uint64 %" PRIu64, *(uint64_t *)cdataptr(cdata));
  else {
    fputs(" complex", stdout);
    print_float(((double *)cdataptr(cdata))[0]);
    print_float(((double *)cdataptr(cdata))[1]);
  }
}

/* Pcs count the function header, which is not stored, so they start at 1. */
static void print_code(GCproto *f) {
  for (BCPos pc = 1; pc < f->sizebc; pc++) {
    BCIns i = proto_bc(f)[pc];
    printf("%u %s %u", pc, opcode_names[bc_op(i)], bc_a(i));
    if (bcmode_hasd(bc_op(i))) printf(" %u\n", bc_d(i));
    else printf(" %u %u\n", bc_b(i), bc_c(i));
  }
  fputs("lines", stdout);
  for (BCPos pc = 1; proto_lineinfo(f) && pc < f->sizebc; pc++) printf(" %d", lj_debug_line(f, pc));
  putchar('\n');
}

static GCobj *object(GCproto *f, MSize operand) { return proto_kgc(f, ~(ptrdiff_t)operand); }

static void print_function(GCproto *f, int depth) {
  printf("function depth=%d lines=%d+%d parameters=%d flags=%d frame=%d\n", depth, f->firstline,
         f->numline, f->numparams, f->flags & (PROTO_CHILD | PROTO_VARARG | PROTO_FFI | PROTO_BITOP),
         f->framesize);
  print_code(f);
  for (MSize i = 0; i < f->sizekgc; i++) {
    GCobj *o = object(f, i);
    printf("object %u", i);
    if (o->gch.gct == (uint8_t)~LJ_TSTR) print_string(strdata(gco2str(o)), gco2str(o)->len);
    else if (o->gch.gct == (uint8_t)~LJ_TTAB) print_table(gco2tab(o));
    else if (o->gch.gct == (uint8_t)~LJ_TCDATA) print_cdata(gco2cd(o));
    else fputs(" child", stdout);
    putchar('\n');
  }
  for (MSize i = 0; i < f->sizekn; i++) {
    printf("number %u", i);
    print_value(proto_knumtv(f, i));
    putchar('\n');
  }
  for (MSize i = 0; i < f->sizeuv; i++) {
    unsigned upvalue = proto_uv(f)[i];
    const char *name = proto_uvinfo(f) ? lj_debug_uvname(f, i) : NULL;
    printf("upvalue %u stack=%d immutable=%d index=%u", i, !!(upvalue & PROTO_UV_LOCAL),
           !!(upvalue & PROTO_UV_IMMUTABLE), upvalue & (PROTO_UV_IMMUTABLE - 1));
    print_string(name, name ? strlen(name) : 0);
    putchar('\n');
  }
  for (Variable variable = {(const char *)proto_varinfo(f)}; next_variable(&variable);) {
    printf("local %u-%u", variable.start, variable.end);
    print_string(variable.name, variable.size);
    putchar('\n');
  }
  for (MSize i = 0; i < f->sizekgc; i++)
    if (object(f, i)->gch.gct == (uint8_t)~LJ_TPROTO) print_function(gco2pt(object(f, i)), depth + 1);
}

/* The loader accepts only its own version and frame layout. */
static void print_answer(lua_State *L) {
  GCproto *root = top_proto(L);
  GCstr *name = proto_chunkname(root);
  printf("luajit %d slots=%d", BCDUMP_VERSION, 1 + LJ_FR2);
  print_string(proto_lineinfo(root) ? strdata(name) : NULL, name->len);
  putchar('\n');
  print_function(root, 0);
}

static uint64_t walk_value(cTValue *value) {
  if (tvisstr(value)) return strV(value)->len;
  return tvisnumber(value) ? float_bits(numberVnum(value)) : tvistrue(value);
}

static uint64_t walk_table(GCtab *table) {
  uint64_t sum = 0;
  for (MSize i = 0; i < table->asize; i++) sum += walk_value(arrayslot(table, i));
  for (MSize i = 0; i <= table->hmask; i++) {
    Node *node = &noderef(table->node)[i];
    if (!tvisnil(&node->val)) sum += walk_value(&node->key) + walk_value(&node->val);
  }
  return sum;
}

/* The checksum is defined in ../README.md. */
static uint64_t walk_function(GCproto *f) {
  uint64_t sum = 0;
  const void *lines = proto_lineinfo(f);
  for (BCPos pc = 1; pc < f->sizebc; pc++) {
    BCIns i = proto_bc(f)[pc];
    sum += bc_op(i) + bc_a(i) + bc_b(i) + bc_c(i);
  }
  for (BCPos i = 0; lines && i + 1 < f->sizebc; i++)
    sum += f->firstline + (f->numline < 256     ? ((const uint8_t *)lines)[i]
                           : f->numline < 65536 ? ((const uint16_t *)lines)[i]
                                                : ((const uint32_t *)lines)[i]);
  for (MSize i = 0; i < f->sizekgc; i++) {
    GCobj *o = object(f, i);
    if (o->gch.gct == (uint8_t)~LJ_TSTR) sum += gco2str(o)->len;
    else if (o->gch.gct == (uint8_t)~LJ_TTAB) sum += walk_table(gco2tab(o));
    else if (o->gch.gct == (uint8_t)~LJ_TPROTO) sum += walk_function(gco2pt(o));
    else {
      const uint64_t *words = (const uint64_t *)cdataptr(gco2cd(o));
      sum += words[0] + (gco2cd(o)->ctypeid == CTID_COMPLEX_DOUBLE ? words[1] : 0);
    }
  }
  for (MSize i = 0; i < f->sizekn; i++) sum += walk_value(proto_knumtv(f, i));
  for (Variable variable = {(const char *)proto_varinfo(f)}; next_variable(&variable);)
    sum += variable.size + variable.start + variable.end;
  return sum;
}

static uint64_t walk_chunk(lua_State *L) { return walk_function(top_proto(L)); }

/* Makes the call that `luajit -bl` makes. JIT_MODULES is the folder that holds jit/bc.lua. */
static const char *list(const Arguments *arguments, const char *path, Bytes input) {
  static const char lister[] = "package.path = [[" JIT_MODULES "/?.lua]] "
                               "require('jit.bc').dump(..., io.stdout, true)";
  const char *refusal = load(path, input);
  (void)arguments;
  if (refusal) return refusal;
  luaL_loadstring(state, lister);
  lua_insert(state, 1);
  return lua_pcall(state, 1, 0, 0) ? top_message() : NULL;
}

int main(int argc, char **argv) {
  Arguments arguments = parse_arguments(argc, argv);
  state = luaL_newstate();
  if (!is_command(&arguments, "list")) return dispatch(&arguments);
  luaL_openlibs(state);
  return for_each_file(&arguments, list);
}
