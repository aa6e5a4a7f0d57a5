-- Arithmetic, comparison and logic, with registers and constants on either side.
local function arithmetic(a, b)
  print(a + b, a - b, a * b, a / b, a % b, a ^ b, -a)
  print(a + 1, a + 1000, a - 1000, a * 3, a / 4, a % 5, a ^ 2)
  print(1 + a, 2 - a, 3 * a, 16 / a, 17 % a)
end

local function compare(a, b)
  local n = 0
  if a == b then n = n + 1 end
  if a ~= b then n = n + 2 end
  if a < b then n = n + 4 end
  if a <= b then n = n + 8 end
  if not (a < b) then n = n + 16 end
  if not (a <= b) then n = n + 32 end
  if a < 1 or a <= 2 or a > 30 or a >= 40 then n = -n end
  return n, a > b
end

local function classify(v)
  if v == nil or v == true or v == "s" or v == 7 or v == 7000 then return "listed" end
  if v ~= false and v ~= "t" and v ~= 8 then return "other" end
  if v == "u" then return 0.5 end
  if v == nil then return 1.5 end
end

local function logic(a, b)
  local both, either = a and b, a or b
  if not a then b = not b end
  if b then a = nil end
  return both, either, both and 1, either or "none", a
end

arithmetic(8, 2)
print(compare(8, 2))
print(classify(7), classify(9), logic(false, 3))
print(#"four" .. "-" .. #_VERSION:sub(1, 3))
