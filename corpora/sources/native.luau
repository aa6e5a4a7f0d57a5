-- A function that asks for native code.
@native
local function square(n: number) return n * n end
print(square(4))
