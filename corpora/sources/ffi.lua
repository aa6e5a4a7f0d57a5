-- LuaJIT's 64-bit and complex literals.
print(-5LL, 0x7fffffffffffffffLL, 0xffffffffffffffffULL, 2.5i)
