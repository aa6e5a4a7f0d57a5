-- Calls, closures and variables that outlive a call.
local get = require("luci.http").formvalue
local store = require("vendor.store")
local M = {}

local function swap(a, b) return b, a end
local function second(...) return (select(2, ...)) end
local function count(...) return select("#", ...) end
local function forward(f, ...) return f(...) end
local function join(...) return table.concat({ ... }, " ") end
local function same(text) return text end
local function number(text) return tonumber(text) end
local function read(name) return get("by helper" .. name) end -- FLOW

function M.results()
  local used = swap(
    get("first"), -- SAFE
    get("second") -- FLOW
  )
  os.execute(used)
  os.execute(read(""))
  os.execute(assert(get("asserted"), "missing")) -- FLOW
end

function M.varargs()
  os.execute(second("ls", get("selected"))) -- FLOW
  os.execute(second(get("skipped"), "ls")) -- SAFE
  os.execute("a" .. count(get("counted"))) -- SAFE
  os.execute(join(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, get("eleventh"))) -- FLOW
end

function M.callbacks(library)
  forward(os.execute, get("to sink")) -- FLOW
  forward(print, get("to print")) -- SAFE
  os.execute(forward(same, get("same"))) -- FLOW
  os.execute(forward(number, get("number"))) -- SAFE
  os.execute(forward(library.unknown, get("unknown"))) -- FLOW
  library.each(get("each"), function(item) os.execute(item) end) -- FLOW
end

function M.protected()
  local ok, text = pcall(same, get("result")) -- FLOW
  os.execute(text)
  ok = pcall(same, get("flag")) -- SAFE
  os.execute(tostring(ok))
  local command = get("xpcall") -- FLOW
  xpcall(function() os.execute(command) end, print)
  local _, shell = pcall(require, "vendor.shell")
  shell.detach(get("required")) -- FLOW
  coroutine.wrap(function(word) os.execute(word) end)(get("wrapped")) -- FLOW
  local yielded = get("yielded") -- FLOW
  for word in coroutine.wrap(function() coroutine.yield(yielded) end) do os.execute(word) end
end

local even
local function odd(n, text) if n == 0 then return text end return even(n - 1, text) end
function even(n, text) return odd(n - 1, text .. " ") end

function M.recursion()
  os.execute(even(3, get("carried"))) -- FLOW
  os.execute(even(get("depth"), "ls")) -- SAFE
end

local function constant(value) return function() return value end end

function M.closures()
  local used = constant(get("used")) -- FLOW
  local unused = constant(get("unused")) -- SAFE
  os.execute(used())
  print(unused())
  local later
  local function run() os.execute(later) end
  later = get("after capture") -- FLOW
  run()
  local port = get("before capture") -- SAFE
  port = tonumber(port)
  return function() os.execute("nc " .. port) end
end

function M.assigned(cursor)
  local found
  cursor:foreach("x", function() found = get("in callback") end) -- FLOW
  os.execute(found)
  local text = get("two deep") -- FLOW
  return function() return function() os.execute(text) end end
end

function M.returned()
  local function collect()
    local all = ""
    local function add() all = all .. get("collected") end -- FLOW
    add()
    return all
  end
  os.execute(collect())
end

local function runner()
  local command
  return {
    set = function(text) command = text end,
    run = function() os.execute(command) end,
  }
end

function M.siblings()
  local object = runner()
  object.set(get("private")) -- FLOW
  object.run()
  require("vendor.loaded").run(get("package.loaded")) -- FLOW
end

function M.scopes()
  local show
  do
    local text = "ls"
    show = function() os.execute(text) end
    text = "ps"
  end
  do
    local text = get("same register") -- SAFE
    print(function() return text end)
  end
  show()
end

local saved, state = nil, {}
function M.save()
  saved = get("upvalue") -- FLOW
  state.host = get("state") -- FLOW
  state.note = get("note") -- SAFE
  store.put(get("other module")) -- FLOW
  store.exported = get("exported") -- FLOW
end
function M.restore()
  os.execute(saved .. state.host)
  os.execute(store.take())
end

function M.set_globals()
  kept = get("global") -- FLOW
  scratch = get("scratch") -- SAFE
  level = get("level") -- SAFE
  level = tonumber(level)
end
local function reset() changed = get("changed by callee") end -- FLOW
function M.use_globals()
  os.execute(kept .. level)
  scratch = "ls"
  os.execute(scratch)
  changed = "ls"
  reset()
  os.execute(changed)
end

return M
