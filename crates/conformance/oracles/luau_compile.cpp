// The compiling half of the Luau driver. It is included last in the translation unit of
// the release's compiler, where the oldest releases keep getOpLength private.
#include "luau.h"

int instructionLength(int opcode) { return Luau::getOpLength(LuauOpcode(opcode)); }

std::string compileSource(const std::string &source, const Settings &settings) {
  Luau::CompileOptions options;
  options.optimizationLevel = settings.optimization;
  options.debugLevel = settings.debug;
  options.coverageLevel = settings.coverage;
  options.vectorLib = "Vector3";
  options.vectorCtor = "new";
#if RELEASE >= 635
  options.typeInfoLevel = settings.types;
  options.userdataTypes = userdataTypes;
#endif
#if RELEASE >= 740
  options.vectorPrecision = settings.doubleVectors;
#endif
  Luau::BytecodeBuilder builder;
  if (settings.listing) builder.setDumpFlags(Luau::BytecodeBuilder::Dump_Code);
  Luau::compileOrThrow(builder, source, options);
  return settings.listing ? builder.dumpEverything() : builder.getBytecode();
}
