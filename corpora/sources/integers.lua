-- Integer division and bit operators, from Lua 5.3 on.
local function bits(a, b)
  print(a // b, a & b, a | b, a ~ b, a << b, a >> b, ~a)
  print(a // 5, a & 6, a | 7, a ~ 9, a >> 1, a << 2, 1 << b)
end
bits(12, 2)
print(0x7fffffffffffffff, 0x8000000000000000, -1234567890123, 1e308, 1e999)
