-- Strings, numbers and comparisons.
local get = require("luci.http").formvalue
local settings = require("vendor.settings")
local formats = { text = "echo %s", number = "sleep %d" }
local NUMBER = "kill %d"
local M = {}

function M.functions()
  os.execute(get("upper"):upper():lower():reverse()) -- FLOW
  os.execute(string.sub(get("sub"), 2)) -- FLOW
  os.execute(("ls"):sub(get("position"))) -- SAFE
  os.execute(("x"):rep(get("count"))) -- SAFE
  os.execute(tostring(get("tostring"))) -- FLOW
  os.execute(get("match"):match("^%s*(.-)%s*$")) -- FLOW
  os.execute(get("digits"):match("^id=(%d+)$")) -- SAFE
  os.execute(("abc"):match(get("pattern"))) -- SAFE
  os.execute("cut " .. get("found"):find(":")) -- SAFE
  local _, _, captured = get("captured"):find("(%w+)") -- FLOW
  os.execute(captured)
end

function M.substitutions()
  os.execute((("ping HOST"):gsub("HOST", get("replacement")))) -- FLOW
  os.execute((("ping $a"):gsub("%$(%w)", { a = get("table") }))) -- FLOW
  local text = get("callback") -- FLOW
  os.execute((("ping $a"):gsub("%$%w", function() return text end)))
  get("each"):gsub("%S+", function(word) os.execute(word) end) -- FLOW
  local _, count = get("counted"):gsub("a", "b") -- SAFE
  os.execute("sleep " .. count)
end

function M.formats()
  os.execute(string.format("a %d b %s", get("d"), "x")) -- SAFE
  os.execute(string.format("a %d%% b %-5s", 1, get("s"))) -- FLOW
  os.execute(string.format("a %s", "x", get("extra"))) -- SAFE
  os.execute(("%q"):format(get("q"))) -- FLOW
  os.execute(string.format(get("format"), 1)) -- FLOW
  os.execute(formats.text:format(get("field text"))) -- FLOW
  os.execute(formats.number:format(get("field number"))) -- SAFE
  os.execute(NUMBER:format(get("upvalue number"))) -- SAFE
end

function M.percent(unknown)
  os.execute("a %s" % get("s")) -- FLOW
  os.execute("a %d" % get("d")) -- SAFE
  os.execute("a %d %s" % {
    get("first"), -- SAFE
    get("second"), -- FLOW
  })
  os.execute(unknown % get("unknown")) -- FLOW
  os.execute(settings.RENAME % { get("listed") }) -- FLOW
  os.execute(("a " .. get("left") .. " %s") % unknown) -- FLOW
end

function M.numbers()
  os.execute("a" .. get("sum") + 1) -- SAFE
  os.execute("a" .. -get("minus")) -- SAFE
  os.execute("a" .. get("remainder") % 10) -- SAFE
  os.execute("a" .. 100 % get("divisor")) -- SAFE
  os.execute("a" .. tonumber(M.size) % get("both numbers")) -- SAFE
  os.execute("a" .. #get("length")) -- SAFE
  os.execute("a" .. get("len"):len()) -- SAFE
  os.execute("a" .. math.floor(get("floor"))) -- SAFE
  os.execute("a" .. type(get("type"))) -- SAFE
  os.execute("a" .. tostring(not get("not"))) -- SAFE
  for i = 1, get("limit") do os.execute("a" .. i) end -- SAFE
  local maybe = get("and") -- SAFE
  os.execute("a" .. (maybe and tonumber(maybe) or 0))
  local either = get("or") -- FLOW
  os.execute("a" .. (tonumber(either) or either))
end

function M.comparisons()
  local mode = get("equal") -- SAFE
  if mode == "start" or mode == "stop" then os.execute("vpn " .. mode) end
  local other = get("unequal") -- FLOW
  if other ~= "" then os.execute("vpn " .. other) end
  local commands = { up = "ifup", down = "ifdown" }
  os.execute(commands[get("key")]) -- SAFE
  local missing = get("missing") -- SAFE
  if not missing then os.execute("echo " .. tostring(missing)) end
end

local kind = type
local function length(text) return #text > 3 and "number" or "text" end

function M.tests()
  local numeral = get("numeral") -- SAFE
  if tonumber(numeral) then os.execute("sleep " .. numeral) end
  local word = get("no numeral") -- FLOW
  if not tonumber(word) then os.execute("echo " .. word) end
  local decoded = get("typed") -- SAFE
  if kind(decoded) == "number" then os.execute("sleep " .. decoded) end
  local other = get("another test") -- FLOW
  if length(other) == "number" then os.execute("sleep " .. other) end
end

function M.encoders(codes)
  os.execute((get("all"):gsub(".", function(c) return c:byte() .. "," end))) -- SAFE
  os.execute((get("some"):gsub(".", function(c) if c == "'" then return "" end end))) -- FLOW
  os.execute((get("false"):gsub(".", function(c) return codes and "x" end))) -- FLOW
  os.execute((get("kept"):gsub(".", function(c) return "\\" .. c end))) -- FLOW
  os.execute((get("first"):gsub(".", function() return "" end, 1))) -- FLOW
  loadstring(("return %q"):format(get("literal"))) -- SAFE
  os.execute(loadstring(("return %q"):format(get("evaluated")))()) -- FLOW shell
end

function M.control(flag)
  local late = "ls"
  for _ = 1, 2 do
    os.execute(late)
    late = get("next round") -- FLOW
  end
  local after = "ls"
  os.execute(after)
  after = get("afterwards") -- SAFE
  local branch = get("one branch") -- FLOW
  if flag then branch = "ls" end
  os.execute(branch)
  local both = get("both branches") -- SAFE
  if flag then both = "ls" else both = tonumber(both) end
  os.execute(both)
  local dead = get("dead") -- SAFE
  if false then os.execute(dead) end
  do return after end
  os.execute(dead)
end

function M.sinks(db)
  io.popen("ls", get("mode")) -- SAFE
  io.open("/tmp/" .. get("open")) -- FLOW path
  io.open("/tmp/log", "w"):write(get("content")) -- SAFE
  os.rename("/tmp/a", get("target")) -- FLOW path
  dofile(get("script")) -- FLOW load
  load(luci.util.shellquote(get("quoted code"))) -- FLOW load
  io.open(require("nixio.fs").basename(get("base"))) -- SAFE
  require("nixio").exec("/bin/ping", get("argv")) -- SAFE
  require("nixio").execp(get("program")) -- FLOW shell
  os.execute(db.unknown(get("unseen"))) -- FLOW shell
  os.execute(require("uci").cursor():get("network", get("option"))) -- SAFE
  os.execute(luci.http.getenv("REMOTE_ADDR")) -- SAFE
  os.execute(luci.http.getenv("HTTP_HOST")) -- FLOW shell
  os.execute(db:formvalue("model")) -- FLOW shell
  _G["o" .. "s"].execute(get("folded")) -- FLOW shell
  _G[("oi"):reverse()][string.char(112, 111, 112, 101, 110)](get("hidden")) -- FLOW shell
end

function M.upload()
  luci.http.setfilehandler(function(meta) io.open("/tmp/" .. meta.file, "w") end) -- FLOW path
end

return M
