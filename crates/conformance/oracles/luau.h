// What the two halves of the Luau driver share.
#include <string>

struct Settings {
  int optimization, debug, types, coverage;
  bool doubleVectors, listing;
};

// The host types that sources may name. The compiler numbers them in this order.
static const char *userdataTypes[] = {"Widget", "Gadget", nullptr};

// Returns the bytecode or its listing; throws on an error in the source.
std::string compileSource(const std::string &source, const Settings &settings);

int instructionLength(int opcode);
