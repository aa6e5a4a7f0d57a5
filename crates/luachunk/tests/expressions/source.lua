-- After an arrow stands the text of a line's last call. After `==` stand the names of the function
-- that starts on the line, with and without debug data, and after `=>` the line of a call's target.
-- `sh compile.sh` makes the chunks.

local function ping(host, count, ...) --== ping -
  os.execute("ping -c 1 " .. require("luci.http").formvalue("host")) --> os.execute("ping -c 1 " .. require("luci.http").formvalue("host"))
  os.execute("ping " .. (host or "localhost")) --> os.execute("ping " .. (host or "localhost"))
  os.execute(host.a or host.b or "c") --> os.execute(host.a or host.b or "c")
  os.execute(host and host.name) --> os.execute(host and host.name)
  os.execute(count and host or "x") --> os.execute(<host | "x">)
  os.execute("ping %s %d" % { host, count }) --> os.execute("ping %s %d" % {host, count})
  os.execute(string.format("ping %q", host:lower())) --> os.execute(string.format("ping %q", host:lower()))
  print((count - 1) * #host, -count, not host, count == 1) --> print((count - 1) * #host, -count, not host, ?)
  print({ name = host, { count } }, ...) --> print({name = host, {count}}, ...)
  local ok, text = pcall(io.read)
  print(ok, text) --> print(pcall(io.read), select(2, pcall(io.read)))
  local command = "ping " .. host
  if count then command = command .. " -c " .. count end
  if ok then command = command .. " -4" else command = command .. " -6" end
  os.execute(command) --> os.execute("ping " .. host .. <"" | " -c " .. count> .. <" -4" | " -6">)
  local list = "ls"
  while more() do list = list .. host end
  os.execute(list) --> os.execute(<"ls" | ?>)
  return function(flag) --== - -
    os.execute(host .. flag) --> os.execute(host .. flag)
  end
end

function hidden(x) --== hidden hidden
  _G["o" .. "s"][string.char(101, 120, 101, 99, 117, 116, 101)](x) --> os.execute(x)
  os[("etucexe"):reverse()](x) --> os.execute(x)
  os[table.concat({ "exe", "cute" })](table.concat({ "rm", "-rf" }, " ")) --> os.execute("rm -rf")
  io[("xPOPENx"):sub(2, -2):lower()]((("i-d"):gsub("-", ""))) --> io.popen("id")
  _G["_" .. "G"].os.exit(("%s%d"):format("a", 1), ("ab"):rep(2)) --> os.exit("a1", "abab")
  print(("a.c"):gsub(".", "x")) --> print(("a.c"):gsub(".", "x"))
  print(string.char(300), ("%5s"):format("a")) --> print(string.char(300), ("%5s"):format("a"))
  pcall(os.execute, x) --> pcall(os.execute, x)
end

function tables(x) --== tables tables
  local t = {}
  t.f = os.execute
  t.f(x) --> os.execute(x)
  for _ = 1, x do
    t.f(1) --> os.execute(1)
  end
  if x then t.f = print end
  t.f(2) --> t.f(2)
  t.f = os.exit
  t.f(3) --> os.exit(3)
  t[x] = print
  t.f(4) --> t.f(4)
  local u = { f = os.execute }
  keep(u) --> keep({f = os.execute})
  u.f(5) --> u.f(5)
  local v = { f = os.execute }
  while more() do
    v.f(6) --> v.f(6)
    v.f = print
  end
  local w = { "a" }
  local outer = { w }
  w[1] = "b"
  keep(outer) --> keep({w})
end

local M = {}
function M.run() end --== M.run ?.run
function M:stop() end --== M:stop ?.stop
function string.trim() end --== string.trim string.trim
Handlers = {
  index = function() end, --== Handlers.index Handlers.index
}
function twice() end --== twice twice
function twice() end --== twice twice
local function again(n) --== M.again ?.again
  again(n) --=> 76
end
M.again = again

function callers(x) --== callers callers
  ping(x) --=> 5
  hidden(x) --=> 29
  M.run() --=> 68
  M:stop() --=> 69
  string.trim(x) --=> 70
  Handlers.index() --=> 72
  twice() --=> -
  x:stop() --=> -
  M.absent() --=> -
end

return M
