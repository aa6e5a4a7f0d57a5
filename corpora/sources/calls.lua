-- A line that ends in an arrow has exactly the calls listed after it. Only the last line runs.
local run, text = os.execute, "sync"

local function proved(x, ...)
  run(text, 1, 2.5, true, nil) --> os.execute("sync", 1, 2.5, true, nil)
  _G.os.exit(x) --> os.exit(?)
  io.popen("id"):read("*a") --> io.popen("id") | io.popen("id"):read("*a")
  io.open(x):close() --> io.open(?) | io.open(...):close()
  x.f(x) --> ?.f(?)
  x:f() --> ?:f()
  os[x](os["a.b"], argv[1]) --> os[?](os["a.b"], argv[1])
  print("a", ...) --> print("a", ...)
  print(1, math.max(x, 2)) --> math.max(?, 2) | print(1, ...)
  string.sub(x, 2):len() --> string.sub(?, 2) | string.sub(...):len()
  pcall(require, "json") --> pcall(require, "json")
  local f
  if x then f = io.write else f = io.write end
  for _ = 1, x do
    while x do
      f(x or 1) --> io.write(?)
    end
  end
  return function()
    return run("deep") --> os.execute("deep")
  end
end

local function unproved(x)
  local f, s = print, "a"
  if x then f, s = error, "b" end
  f(s) --> ?(?)
  f = print
  while x do
    f(1) --> ?(1)
    f = error
  end
  local g, h = print, print
  g(2) --> print(2)
  x.set = function() return function() g = error end end
  g(3) --> ?(3)
  x.get = function()
    h(4) --> ?(4)
  end
  h = error
  local os = x
  os.execute(5) --> ?.execute(5)
end

local function scopes(x)
  do
    local a = print
    x.a = function()
      a(6) --> print(6)
    end
  end
  local b = error
  x.b = function() b = nil end
end

exported = { proved, unproved, scopes }
print(#exported) --> print(?)
