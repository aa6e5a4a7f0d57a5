-- Every call here runs, and whatever it is given is printed. So a mutant that prints the same
-- makes the same calls. It must stay harmless: it names nothing but these few functions.
local say, word = print, "kept"
say("alias", word, true, false, nil)
_G.print(assert("nested", "open"))
print(pcall(print, "protected"))
assert(print)("result", word)

local function branch(flag, ...)
  if flag then
    say("then", word, ...)
  else
    print("else", assert("list", ...))
  end
  return print("tail", flag)
end
branch(word, "x", "y")
branch(false)

local count = 0
local function outer()
  count = count + 1.5
  return function() say("deep", count) end
end
outer()()

for index = 1, 2 do print("loop", index) end
for key, value in pairs({ only = "field" }) do say(key, value) end
local list = { "first", 2.5, [true] = count }
print(#list, list[1], list[2], list[true])

function list:show(...) print("method", self[1], ...) end
list:show("a string that is too long for any dialect to intern it")
for key, value in pairs(list) do
  if value ~= list[1] and value ~= 2.5 and key ~= true then print(key) end
end
