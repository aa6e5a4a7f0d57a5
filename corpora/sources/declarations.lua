-- Global declarations and named varargs, from Lua 5.5 on.
global print, table
global answer = 42
local function second(...rest) return rest[2], rest.n end
local function joined(...rest) return function() return table.concat(rest) end end
print(answer, joined("a", "b")(), second(1, 2, 3))
