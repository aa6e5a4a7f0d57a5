-- Loops, calls, tables, closures and varargs.
total = 0
for i = 10, 1, -3 do total = total + i end
for _, v in ipairs({ 1, 2, 3 }) do total = total + v end
for _, v in pairs({ only = 4 }) do total = total + v end
for word in ("a bc"):gmatch("%a+") do total = total + #word end
while total > 30 do total = total - 1 end
repeat local done = true until done

local steps = {}
for i = 1, 3 do
  local seen = i
  steps[i] = function() seen = seen + i return seen end
  if i == 2 then break end
end

local state
local function set(v)
  state = "text"
  state = 1.5
  state = nil
  state = v
  return function() return state end
end

local function pack(first, ...)
  local a, b, c
  local list = { first, ... }
  list[1], list.n = list[2], select("#", ...)
  if first then return list[first], a, b, c, ... end
  return pack(1, ...)
end

local account = { balance = 5, owner = set }
function account:add(n) self.balance = self.balance + n end
account:add(math.max(total, 2))

local function forward(v) return tostring(v) end
print(total, steps[2](), set(9)(), account.balance, forward(1), pack(nil, "x", "y"))
