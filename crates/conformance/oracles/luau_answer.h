// Prints what luau_load loaded. Part of luau.cpp.

static void printName(const TString *s) { print_string(s ? getstr(s) : nullptr, s ? s->len : 0); }

static int functionIndex(const Proto *f) {
  return int(std::find(loaded.functions.begin(), loaded.functions.end(), f) - loaded.functions.begin());
}

static void printValue(const TValue *k) {
  if (ttisnil(k)) fputs(" nil", stdout);
  else if (ttisboolean(k)) fputs(bvalue(k) ? " true" : " false", stdout);
  else if (ttisnumber(k)) fputs(" float", stdout), print_float(nvalue(k));
  else if (ttisstring(k)) printName(tsvalue(k));
  else if (ttisfunction(k)) printf(" closure %d", functionIndex(clvalue(k)->l.p));
  else if (ttisvector(k)) {
    fputs(" vector", stdout);
    for (int i = 0; i < LUA_VECTOR_SIZE; i++) print_float(vvalue(k)[i]);
  }
#if RELEASE >= 727
  else if (ttisinteger(k)) printf(" integer %" PRId64, lvalue(k));
#endif
  else fail("answer", "a constant of an unknown type");
}

#if RELEASE >= 727
static void printClass(const LuauClass *shape) {
#if RELEASE >= 745
  int members = shape->numberofmembers, privateFields = shape->numberofprivatefields,
      privateMethods = shape->numberofprivatestaticmembers;
#else
  int members = shape->numberofallmembers, privateFields = 0, privateMethods = 0;
#endif
  int fields = shape->numberofinstancemembers;
  fputs(" class", stdout);
  printName(shape->name);
  printf(" private-fields=%d private-methods=%d", privateFields, privateMethods);
  for (int i = 0; i < members - privateMethods; i++) {
    if (!shape->offsettomember[i]) continue;
    fputs(i < fields ? "\n  field" : "\n  method", stdout);
    printName(shape->offsettomember[i]);
  }
}
#endif

// A key of a table shape that has no constant holds 0, as it does in the VM.
static void printConstant(const Proto *f, const TValue *k) {
#if RELEASE >= 727
  if (ttisclass(k)) return printClass(classvalue(k));
#endif
  if (!ttistable(k)) return printValue(k);
  if (loaded.paths.count(hvalue(k))) {
    fputs(" import", stdout);
    for (const std::string &step : loaded.paths[hvalue(k)]) print_string(step.data(), step.size());
    return;
  }
  fputs(" table", stdout);
  for (const TValue *key : loaded.keys[hvalue(k)]) {
    printf("\n  key %d", int(key - f->k));
    printValue(luaH_get(hvalue(k), key));
  }
}

static void printTypeList(const char *label, const uint8_t *types, unsigned count) {
  fputs(label, stdout);
  for (unsigned i = 0; i < count; i++) printf(" %d", types[i]);
  putchar('\n');
}

static unsigned readNumber(const uint8_t *&data) {
  unsigned value = 0;
  for (int shift = 0;; shift += 7) {
    value |= unsigned(*data & 127) << shift;
    if (*data++ < 128) return value;
  }
}

// The loader keeps type information encoded, for the native code generator.
static void printTypes(const Proto *f) {
#if RELEASE >= 635
  const uint8_t *data = f->typeinfo;
  if (!data) return;
  unsigned signature = readNumber(data), upvalues = readNumber(data), locals = readNumber(data);
  if (signature) printTypeList("parameter-types", data + 2, data[1]);
  if (upvalues) printTypeList("upvalue-types", data + signature, upvalues);
  data += signature + upvalues;
  for (unsigned i = 0; i < locals; i++) {
    unsigned type = *data++, slot = *data++, start = readNumber(data), size = readNumber(data);
    printf("typed-local %u-%u register=%u type=%u\n", start, start + size, slot, type);
  }
#elif RELEASE >= 606
  if (f->typeinfo) printTypeList("parameter-types", f->typeinfo + 2, f->typeinfo[1]);
#endif
}

static void printCode(Proto *f) {
  for (int pc = 0; pc < f->sizecode; pc++) {
    Instruction i = f->code[pc];
    printf("%d %s %d %d %d %d %d", pc, opcodeNames.at(LUAU_INSN_OP(i)), LUAU_INSN_A(i),
           LUAU_INSN_B(i), LUAU_INSN_C(i), LUAU_INSN_D(i), LUAU_INSN_E(i));
    if (instructionLength(LUAU_INSN_OP(i)) == 2) printf(" +%u", f->code[++pc]);
    putchar('\n');
  }
  fputs("lines", stdout);
  for (int pc = 0; f->lineinfo && pc < f->sizecode; pc++) printf(" %d", luaG_getline(f, pc));
  putchar('\n');
}

static void printFeedback(const Proto *f, int version) {
#if RELEASE >= 727
  for (uint32_t i = 0; i < f->feedbackvecsize; i++) {
    const FeedbackVectorSlot &slot = f->feedbackvec[i];
#if RELEASE >= 745
    if (int(slot.kind) == LFT_CONSTRUCT) {
      printf("feedback %u construct %u\n", i, slot.construct.shape);
      continue;
    }
#endif
    printf("feedback %u call %u\n", i, slot.call_target.pc);
  }
#endif
#if RELEASE >= 740
  if (version >= 12 && (f->flags & LPF_INLINABLE)) printf("cost %" PRIu64 "\n", f->cost);
#endif
}

static void printFunction(int index, Proto *f, int version) {
#if RELEASE >= 606
  int flags = f->flags;
#else
  int flags = 0;
#endif
  printf("function %d line=%d parameters=%d vararg=%d frame=%d upvalues=%d flags=%d", index,
         f->linedefined, f->numparams, f->is_vararg, f->maxstacksize, f->nups, flags);
  printName(f->debugname);
  putchar('\n');
  printTypes(f);
  printCode(f);
  for (int i = 0; i < f->sizek; i++) {
    printf("constant %d", i);
    printConstant(f, &f->k[i]);
    putchar('\n');
  }
  for (int i = 0; i < f->sizep; i++) printf("child %d\n", functionIndex(f->p[i]));
  for (int i = 0; i < f->sizeupvalues; i++) {
    printf("upvalue %d", i);
    printName(f->upvalues[i]);
    putchar('\n');
  }
  for (int i = 0; i < f->sizelocvars; i++) {
    const LocVar &local = f->locvars[i];
    printf("local %d-%d register=%d", local.startpc, local.endpc, local.reg);
    printName(local.varname);
    putchar('\n');
  }
  printFeedback(f, version);
}

static void printChunk(Bytes input, const Proto *main) {
  int version = uint8_t(input.data[0]);
  printf("luau %d types=%d main=%d\n", version, version >= 4 ? input.data[1] : 0, functionIndex(main));
  // The first string that the loader makes is the chunk name that it was given.
  for (size_t i = 1; i < loaded.strings.size(); i++) {
    fputs("string", stdout);
    printName(loaded.strings[i]);
    putchar('\n');
  }
  for (const TString *name : loaded.userdataNames) {
    printf("userdata %d", userdataType(getstr(name)));
    printName(name);
    putchar('\n');
  }
  for (size_t i = 0; i < loaded.functions.size(); i++) printFunction(int(i), loaded.functions[i], version);
}
