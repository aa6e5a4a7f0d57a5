-- Constant and to-be-closed variables, from Lua 5.4 on.
local limit <const> = 3
local box <const> = {}
do
  local guard <close> = setmetatable({}, { __close = function() box.closed = limit end })
  box.peek = function() return guard end
end
print(box.closed)
