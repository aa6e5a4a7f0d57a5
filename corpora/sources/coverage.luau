-- Compiled with coverage counters.
local n = tonumber("1")
if n then print(n) end
