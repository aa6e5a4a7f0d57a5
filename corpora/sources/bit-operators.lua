-- LuaJIT's bit operators.
local function bits(a, b) return ~a, a & b, a | b, a ~ b, a << b, a >> b, a ~>> b end
print(bits(-12, 2))
