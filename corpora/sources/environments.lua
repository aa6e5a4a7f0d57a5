-- A line that ends in an arrow has exactly the calls listed after it.
local print = print
type(1) --> type(1)
do
  local _ENV = { type = tostring }
  type(2) --> ?.type(2)
end
do
  local _ENV = _ENV
  local function inner()
    type(3) --> type(3)
  end
end
local function later()
  select(4) --> ?.select(4)
end
_ENV = { tonumber = tostring }
tonumber(5) --> ?.tonumber(5)
print("done") --> print("done")
