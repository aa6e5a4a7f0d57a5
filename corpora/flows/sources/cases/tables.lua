-- Fields, aliases and objects.
local get = require("luci.http").formvalue
local unpack = unpack or table.unpack
local M = {}

function M.fields()
  local t = { inner = {} }
  t.inner.used = get("nested") -- FLOW
  t.inner.unused = get("neighbour") -- SAFE
  os.execute(t.inner.used)
  local list = {
    get("item 1"), -- SAFE
    get("item 2"), -- FLOW
    "ls",
  }
  os.execute(list[2])
end

function M.depth(more)
  local deep = { a = { b = { c = { d = { e = { f = { g = { h = { i = get("deep") } } } } } } } } } -- FLOW
  os.execute(deep.a.b.c.d.e.f.g.h.i)
  local list = { value = get("linked") } -- FLOW
  while more() do list = { next = list } end
  os.execute(list.next.next.value)
  local parent = { note = get("cycle") } -- SAFE
  local child = { parent = parent }
  parent.child = child
  while more() do child = child.parent.child end
  os.execute(child.parent.command)
end

function M.order()
  local t = { late = "ls" }
  os.execute(t.late)
  t.late = get("late") -- SAFE
  t.port = get("converted") -- SAFE
  t.port = tonumber(t.port)
  os.execute("nc " .. t.port)
  t.again = "ls"
  t.again = get("again") -- FLOW
  os.execute(t.again)
end

function M.aliases(flag)
  local inner, other = {}, {}
  local outer = { inner = inner }
  inner.a = get("through inner") -- FLOW
  os.execute(outer.inner.a)
  outer.inner.b = get("through outer") -- FLOW
  os.execute(inner.b)
  local either = flag and inner or other
  either.c = get("through either") -- FLOW
  os.execute(other.c)
  other.d = get("another table") -- SAFE
  os.execute(inner.d)
end

function M.loops(key)
  for _, value in pairs({ a = get("pairs") }) do os.execute(value) end -- FLOW
  for name in pairs({ a = get("only keys") }) do os.execute(name) end -- SAFE
  for _, value in ipairs({ get("ipairs") }) do os.execute(value) end -- FLOW
  for _, value in ipairs({ a = get("no item") }) do os.execute(value) end -- SAFE
  for name in pairs(luci.http.formvaluetable("names")) do os.execute(name) end -- FLOW
  for index in ipairs(get("indices")) do os.execute("a" .. index) end -- SAFE
  local set = { [get("stored key")] = "ls" } -- SAFE
  for _, value in next, set do os.execute(value) end
  local seen = { [get("listed key")] = true } -- FLOW
  for name in pairs(seen) do os.execute(name) end
  local any = {}
  any[key] = get("any key") -- FLOW
  os.execute(any.command)
end

function M.lists()
  local words = { name = "ls" }
  words[#words + 1] = get("appended") -- FLOW
  words.note = get("named") -- SAFE
  os.execute(table.concat(words, " "))
  os.execute(table.concat({ "a", "b" }, get("separator"))) -- FLOW
  local queue = { "ls", get("shifted") } -- FLOW
  table.remove(queue, 1)
  os.execute(queue[1])
  local stack = { get("pushed down") } -- FLOW
  table.insert(stack, 1, tostring(0))
  os.execute(stack[2])
  local slots = {}
  table.insert(slots, get("place"), "ls") -- SAFE
  os.execute(slots[1])
  local _, second = unpack({
    get("unpacked 1"), -- SAFE
    get("unpacked 2"), -- FLOW
    "ls",
  })
  os.execute(second)
  rawset(slots, "raw", get("raw")) -- FLOW
  os.execute(rawget(slots, "raw"))
end

local function fill(t, value) t.command = value end

function M.filled()
  local used, unused = {}, {}
  fill(used, get("used")) -- FLOW
  fill(unused, get("unused")) -- SAFE
  os.execute(used.command)
end

local Job = {}
Job.__index = Job
function Job.new(command, note) return setmetatable({ command = command, note = note }, Job) end
function Job:add(word) self.command = self.command .. word return self end
function Job:run() os.execute(self.command) end

local DryJob = setmetatable({}, Job)
DryJob.__index = DryJob
function DryJob:run() print(self.command) end

function M.objects()
  Job.new(get("command"), "x"):run() -- FLOW
  Job.new("ls", get("note")):run() -- SAFE
  Job.new(get("never run")) -- SAFE
  local job = Job.new("ls")
  job:add(" -l"):add(get("chained")) -- FLOW
  job:run()
  setmetatable({ command = get("overridden") }, DryJob):run() -- SAFE
  local defaults = { host = get("inherited") } -- FLOW
  os.execute(setmetatable({}, { __index = defaults }).host)
end

local callable = setmetatable({}, { __call = function(_, command) os.execute(command) end })
local actions = { run = function(text) io.popen(text) end, show = print }

function M.dispatch(name)
  callable(get("callable")) -- FLOW
  actions[name](get("any action")) -- FLOW
  actions.show(get("shown")) -- SAFE
  local t = {}
  t.f = os.execute
  t.f(get("stored sink")) -- FLOW
end

return M
